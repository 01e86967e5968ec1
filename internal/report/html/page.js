"use strict";
// Draws the table of calls from the data of package calls. A trace's text only ever goes into text nodes.
const [shared, packed] = JSON.parse(document.getElementById("call-data").textContent);
const [search, grade, status, table, more] = ["search", "grade", "status", "rows", "more"].map(id => document.getElementById(id));
const pageful = 50;

const calls = packed.map(([serial, result, parties, course, [time, ...numbers], data, places]) =>
  ({serial, grade: shared[result][0], result: shared[result][1], parties, course, time, numbers, data, places, haystack: null}));

function element(tag, className, ...children) {
  const e = document.createElement(tag);
  e.className = className;
  e.append(...children);
  return e;
}

function textOf(hex) {
  let text = "";
  for (let i = 0; i < hex.length; i += 2) {
    const octet = parseInt(hex.substr(i, 2), 16);
    text += octet >= 32 && octet < 127 ? String.fromCharCode(octet) : ".";
  }
  return text;
}

const bare = number => number.replace(/[\s+().-]/g, "");

function haystackOf(call) {
  const data = call.data.map((piece, i) => i % 2 ? piece : piece + "\n" + textOf(piece));
  return call.haystack ??= [call.time, call.result, ...call.numbers, ...call.numbers.map(bare), ...data].join("\n").toLowerCase();
}

// A whole number may be typed with a country code or a trunk prefix that the trace lacks.
function endsAlike(digits, call) {
  const subscriberDigits = 7;
  return call.numbers.some(number => {
    const seen = bare(number).replace(/^0+/, "");
    return Math.min(seen.length, digits.length) >= subscriberDigits && (digits.endsWith(seen) || seen.endsWith(digits));
  });
}

function matcher(typed) {
  const words = typed.toLowerCase().trim(), digits = bare(words).replace(/^0x/, ""), whole = digits.replace(/^0+/, "");
  const isNumber = /^[0-9a-f]+$/.test(digits), mayBeWhole = /^\d{7,}$/.test(whole);
  if (words === "") return () => true;
  return call => {
    const haystack = call.haystack ?? haystackOf(call);
    return haystack.includes(words) || isNumber && haystack.includes(digits) ||
      mayBeWhole && haystack.includes(whole.slice(-7)) && endsAlike(whole, call);
  };
}

function ladderOf(call) {
  const parties = shared[call.parties];
  const ladder = element("div", "ladder", element("div", "parties", ...parties.map(name => element("span", "", name))));
  ladder.style.setProperty("--lanes", parties.length - 1);
  let frame = 0, after = 0;
  shared[call.course].forEach(([from, to, name, file, isBad, isTimed, ...pieces], i) => {
    frame += call.places[2 * i];
    after += call.places[2 * i + 1];
    const arrow = element("span", from < to ? "arrow right" : "arrow", [shared[name], ...pieces.map(n => call.data[2 * n + 1])].join(" "));
    arrow.style.gridColumn = `${Math.min(from, to) + 2} / ${Math.max(from, to) + 2}`;
    const margin = element("span", "margin", element("span", "", `#${frame}`), " ", element("span", "", isTimed ? `${(after / 1000).toFixed(3)} s` : ""));
    const fields = [`${parties[from]} to ${parties[to]}: ${shared[name]}`, `${shared[file]} #${frame}`];
    for (const n of pieces) fields.push("hex   " + call.data[2 * n], "text  " + textOf(call.data[2 * n]));
    ladder.append(element("details", "",
      element("summary", isBad ? "rung bad" : "rung", margin, arrow), element("div", "decode", element("pre", "", fields.join("\n")))));
  });
  return element("div", "wide", ladder);
}

function rowOf(call) {
  const [calling, called] = call.numbers, data = (call.data[1] ?? "").replace(/^data /, "");
  const row = element("details", "call", element("summary", "",
    element("span", "", call.time || `call ${call.serial}`), element("span", "", calling), element("span", "to", called),
    element("code", "", data), element("span", call.grade, call.result)));
  row.addEventListener("toggle", () => row.append(ladderOf(call)), {once: true});
  return row;
}

let found = calls;

function showMore() {
  table.append(...found.slice(table.childElementCount, table.childElementCount + pageful).map(rowOf));
  const [shown, matching, all] = [table.childElementCount, found.length, calls.length].map(n => n.toLocaleString("en"));
  more.hidden = table.childElementCount === found.length;
  status.textContent = (found.length < calls.length ? `${matching} of ${all}` : all) + (more.hidden ? "" : `; the first ${shown} are shown`);
}

function show() {
  const matches = matcher(search.value);
  found = calls.filter(call => (grade.value === "" || call.grade === grade.value) && matches(call));
  table.replaceChildren();
  showMore();
  if (found.length === 1) table.firstChild.open = true;
}

search.addEventListener("input", show);
grade.addEventListener("input", show);
more.addEventListener("click", showMore);
addEventListener("hashchange", () => document.querySelector(":target > details")?.setAttribute("open", ""));
show();

package known

import (
	"maps"
	"slices"

	"github.com/uusfuzz/uusfuzz/model"
)

// A Harm is the file's word for what a box did to data. Unlike the words of a report, it never changes.
type Harm string

var harmOf = map[model.Symptom]Harm{
	model.DataDropped: "dropped", model.DataCut: "cut", model.DataAltered: "altered", model.DataLeaked: "leaked",
	model.DataReturned: "returned", model.DataMisplaced: "misplaced", model.DataInvented: "added",
}

// HarmOf returns the word for a symptom, or "" if that is no harm to data.
func HarmOf(s model.Symptom) Harm { return harmOf[s] }

func harms() []Harm { return slices.Sorted(maps.Values(harmOf)) }

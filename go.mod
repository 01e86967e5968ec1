module github.com/uusfuzz/uusfuzz

go 1.26.0

// Package fuzz holds the fuzz targets, for go test -fuzz. docs/nightly.md describes them.
package fuzz

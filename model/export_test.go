package model

// Catalogue is for the tests of package model_test.
var Catalogue = catalogue

// Package testkit holds the helpers that tests in every package share.
package testkit

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"
)

// Reporter is the part of testing.T and rapid.T that the comparisons need.
type Reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

// Near fails the test unless got is within an absolute tolerance of want.
func Near[F ~float64](t Reporter, name string, got F, want, tolerance float64) {
	t.Helper()
	if difference := math.Abs(float64(got) - want); difference > tolerance || math.IsNaN(difference) {
		t.Errorf("%s = %.12g, want %.12g within %.3g", name, float64(got), want, tolerance)
	}
}

// Close fails the test unless got is within a relative tolerance of want.
func Close[F ~float64](t Reporter, name string, got F, want, relative float64) {
	t.Helper()
	Near(t, name, got, want, relative*math.Abs(want))
}

// Must returns v, and panics if err is set, which fails the test with a trace.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Property checks a property with a fixed seed, unless -rapid.seed gives one.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("20059"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// Outside returns the path of a third party's file that the project may not
// redistribute, and skips the test if HGKIT_OUTSIDE_DATA is unset.
func Outside(t *testing.T, name string) string {
	t.Helper()
	root := os.Getenv("HGKIT_OUTSIDE_DATA")
	if root == "" {
		t.Skipf("HGKIT_OUTSIDE_DATA is not set, so the third-party file %s is not at hand", name)
	}
	return filepath.Join(root, filepath.FromSlash(name))
}

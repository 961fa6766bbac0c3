// Package piecewise replaces a smooth, costly function by polynomials that
// interpolate it at the Chebyshev points of equal intervals.
package piecewise

import (
	"math"
	"sync/atomic"
)

// terms is the number of coefficients per interval: one cache line.
const terms = 8

// Table approximates one function. Each interval is worked out at its first
// use, so a table costs nothing at start. It is safe for concurrent use.
type Table struct {
	f              func(float64) float64
	start, perUnit float64
	pieces         []atomic.Pointer[[terms]float64]
}

// New approximates f on [start, end] with n polynomials of degree 7.
func New(f func(float64) float64, start, end float64, n int) *Table {
	return &Table{f, start, float64(n) / (end - start), make([]atomic.Pointer[[terms]float64], n)}
}

// build works out one interval. Two goroutines that do so at once get the same.
func (t *Table) build(i int) *[terms]float64 {
	var nodes, values [terms]float64
	for k := range nodes {
		nodes[k] = math.Cos(math.Pi*(float64(k)+0.5)/terms) / 2
		values[k] = t.f(t.start + (float64(i)+0.5+nodes[k])/t.perUnit)
	}
	piece := interpolate(nodes, values)
	t.pieces[i].Store(&piece)
	return &piece
}

// interpolate returns the monomial coefficients of the polynomial through the
// points, by the Björck–Pereyra algorithm.
func interpolate(x, c [terms]float64) [terms]float64 {
	for k := range terms - 1 {
		for i := terms - 1; i > k; i-- {
			c[i] = (c[i] - c[i-1]) / (x[i] - x[i-k-1])
		}
	}
	for k := terms - 2; k >= 0; k-- {
		for i := k; i < terms-1; i++ {
			c[i] -= x[k] * c[i+1]
		}
	}
	return c
}

// At evaluates the approximation. The caller keeps x within [start, end].
func (t *Table) At(x float64) float64 {
	s := (x - t.start) * t.perUnit
	i := min(int(s), len(t.pieces)-1)
	c := t.pieces[i].Load()
	if c == nil {
		c = t.build(i)
	}
	s -= float64(i) + 0.5
	s2 := s * s
	return c[0] + c[1]*s + s2*(c[2]+c[3]*s) + s2*s2*(c[4]+c[5]*s+s2*(c[6]+c[7]*s))
}

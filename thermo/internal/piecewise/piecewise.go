// Package piecewise replaces a smooth, costly function by polynomials that
// interpolate it at the Chebyshev points of equal intervals.
package piecewise

import "math"

// terms is the number of coefficients per interval: one cache line.
const terms = 8

// Table is an immutable approximation of one function.
type Table struct {
	start, perUnit float64
	pieces         [][terms]float64
}

// New approximates f on [start, end] with n polynomials of degree 7.
func New(f func(float64) float64, start, end float64, n int) *Table {
	t := &Table{start: start, perUnit: float64(n) / (end - start), pieces: make([][terms]float64, n)}
	var nodes [terms]float64
	for k := range nodes {
		nodes[k] = math.Cos(math.Pi*(float64(k)+0.5)/terms) / 2
	}
	for i := range t.pieces {
		var values [terms]float64
		for k, s := range nodes {
			values[k] = f(start + (float64(i)+0.5+s)/t.perUnit)
		}
		t.pieces[i] = interpolate(nodes, values)
	}
	return t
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
	c := &t.pieces[i]
	s -= float64(i) + 0.5
	s2 := s * s
	return c[0] + c[1]*s + s2*(c[2]+c[3]*s) + s2*s2*(c[4]+c[5]*s+s2*(c[6]+c[7]*s))
}

// Package calibration relates what a generator delivers to what it was set to,
// compares generators by bracketing, and judges their stability.
package calibration

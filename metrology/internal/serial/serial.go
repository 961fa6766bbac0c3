// Package serial measures how far successive values of a series depend on
// each other, which decides how much averaging them gains.
package serial

import (
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// LagOne returns the correlation of neighboring residuals, or 0 if they are
// all zero.
func LagOne(residuals []float64) float64 {
	total := floats.Dot(residuals, residuals)
	if total == 0 {
		return 0
	}
	return floats.Dot(residuals[1:], residuals[:len(residuals)-1]) / total
}

// Inflation returns the number of successive values that are worth one
// independent value, from 1 to their count. The residuals are those of a fit
// with the given number of parameters.
//
// It is the larger of two estimates. (1+ρ)/(1−ρ) is steady in a short series,
// but misses a slow wander under white noise, which the sum of the
// autocorrelations finds.
func Inflation(residuals []float64, parameters int) float64 {
	n := float64(len(residuals))
	rho := LagOne(residuals)
	if rho == 0 {
		return 1
	}
	// A fit absorbs the slowest part of the noise and so biases ρ downward.
	rho += (float64(parameters)*(1+rho) + 2*rho) / n
	if rho >= 1 {
		return n
	}
	return min(n, max(1, (1+rho)/(1-rho), summedCorrelation(residuals)))
}

// summedCorrelation is 1 + 2 Σ ρ(lag). To keep noise out of the tail, the sums
// of pairs of lags may not rise, and end where they stop being positive.
func summedCorrelation(residuals []float64) float64 {
	fft, coefficients := transform(residuals, 2)
	for i, c := range coefficients {
		coefficients[i] = complex(real(c)*real(c)+imag(c)*imag(c), 0)
	}
	covariance := fft.Sequence(nil, coefficients)
	sum, pair := -1.0, 2.0
	for lag := 0; lag+1 < len(residuals) && pair > 0; lag += 2 {
		pair = max(0, min(pair, (covariance[lag]+covariance[lag+1])/covariance[0]))
		sum += 2 * pair
	}
	return sum
}

// Periodogram returns the squared magnitudes of the Fourier transform of
// evenly spaced values, padded with zeros to at least oversample times their
// length. The last element is at the Nyquist frequency.
func Periodogram(values []float64, oversample int) []float64 {
	_, coefficients := transform(values, oversample)
	power := make([]float64, len(coefficients))
	for i, c := range coefficients {
		power[i] = real(c)*real(c) + imag(c)*imag(c)
	}
	return power
}

func transform(values []float64, oversample int) (*fourier.FFT, []complex128) {
	padded := make([]float64, 1<<bits.Len(uint(oversample*len(values)-1)))
	copy(padded, values)
	fft := fourier.NewFFT(len(padded))
	return fft, fft.Coefficients(nil, padded)
}

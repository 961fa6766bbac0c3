package correlate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/measure/unit"
	"gonum.org/v1/gonum/mat"
)

const storedFormat, storedVersion = "hgkit-vapor-pressure-fit", 1

type storedHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type storedWagner struct {
	storedHeader
	Substance      Substance   `json:"substance"`
	Lowest         unit.Kelvin `json:"lowest_temperature_K"`
	Highest        unit.Kelvin `json:"highest_temperature_K"`
	Exponents      []float64   `json:"exponents"`
	Coefficients   []float64   `json:"coefficients"`
	CovarianceRoot [][]float64 `json:"covariance_root"`
}

// MarshalJSON writes the equation with the name and version of its format.
func (w Wagner) MarshalJSON() ([]byte, error) {
	if w.root == nil {
		return nil, errors.New("an equation that was never fitted cannot be stored")
	}
	return json.Marshal(storedWagner{
		storedHeader{storedFormat, storedVersion},
		w.substance, w.lowest, w.highest, w.exponents, w.coefficients, rowsOf(w.root),
	})
}

// UnmarshalJSON reads what MarshalJSON wrote. It refuses other formats, newer
// versions, unknown keys and equations that cannot be a vapor pressure.
func (w *Wagner) UnmarshalJSON(data []byte) error {
	var s storedWagner
	if err := json.Unmarshal(data, &s.storedHeader); err != nil || s.Format != storedFormat {
		return fmt.Errorf("not a saved fit: its \"format\" must be %q", storedFormat)
	}
	if s.Version < 1 || s.Version > storedVersion {
		return fmt.Errorf("the fit is stored as version %d, and this hgkit reads version %d: use a newer hgkit", s.Version, storedVersion)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&s); err != nil {
		return err
	}
	if err := s.check(); err != nil {
		return err
	}
	n := len(s.Exponents)
	read := Wagner{s.Substance, s.Exponents, s.Coefficients, s.Lowest, s.Highest, mat.NewDense(n, n, slices.Concat(s.CovarianceRoot...))}
	if err := read.checkShape(); err != nil {
		return err
	}
	*w = read
	return nil
}

func (s storedWagner) check() error {
	if err := errors.Join(s.Substance.check(), checkForm(s.Exponents)); err != nil {
		return err
	}
	n := len(s.Exponents)
	switch {
	case len(s.Coefficients) != n:
		return fmt.Errorf("%d exponents need as many coefficients, not %d", n, len(s.Coefficients))
	case len(s.CovarianceRoot) != n || slices.ContainsFunc(s.CovarianceRoot, func(row []float64) bool { return len(row) != n }):
		return fmt.Errorf("\"covariance_root\" must have %d rows of %d numbers", n, n)
	case s.Lowest <= 0 || s.Lowest > s.Highest || s.Highest >= s.Substance.CriticalTemperature:
		return fmt.Errorf("the range %g to %g K must rise and end below the critical temperature", s.Lowest, s.Highest)
	}
	return nil
}

// checkShape refuses an equation that does not rise with temperature over its
// range, or whose pressure or band leaves the floating-point numbers there.
func (w Wagner) checkShape() error {
	const intervals, wildest = 200, 200 // wildest bounds |ln(p/pc)| and its uncertainty
	for i := range intervals + 1 {
		t := w.lowest + (w.highest-w.lowest)*unit.Kelvin(i)/intervals
		value, slope := w.sum(pressureBasis, float64(t))
		if sound := slope > 0 && value > -wildest && value < wildest && w.Uncertainty(t) < wildest; !sound {
			return fmt.Errorf("%w: near %.5g K the equation does not rise with temperature as a vapor pressure must", ErrUnphysical, t)
		}
	}
	return nil
}

package calibration

import (
	"errors"
	"math"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/hgkit/hgkit/measure/unit"
)

// Transfer is a candidate's concentration at one setpoint, found by comparison.
// Its uncertainties are standard uncertainties of Concentration.
type Transfer struct {
	Setpoint      unit.KgPerM3
	Reference     unit.KgPerM3
	Ratio         float64
	Concentration unit.KgPerM3

	UStability, URepeatability unit.KgPerM3
	UReproducibility           unit.KgPerM3
	// UReference is inherited from the reference, and so is common to all
	// levels and channels.
	UReference unit.KgPerM3
}

// NewTransfer combines the sets of one candidate at one level on one channel.
// The reference has the given concentration and standard uncertainty. The
// reproducibility, a fraction of the result, counts only for a single set:
// that of several follows from the range of their ratios.
func NewTransfer(sets []BracketSet, reference, uReference unit.KgPerM3, reproducibility float64) (Transfer, error) {
	if len(sets) == 0 || len(sets[0].Candidates) == 0 {
		return Transfer{}, errors.New("a level needs at least one set")
	}
	if sum := float64(reference+uReference) + reproducibility; math.IsNaN(sum-sum) || reference <= 0 || uReference < 0 || reproducibility < 0 {
		return Transfer{}, errors.New("the reference concentration must be positive, and no uncertainty negative")
	}
	j, c := float64(len(sets)), float64(reference)
	var ratio, stability, repeatability float64
	lowest, highest := sets[0].Ratio, sets[0].Ratio
	for _, s := range sets {
		ratio += s.Ratio / j
		stability, repeatability = math.Hypot(stability, s.UStability), math.Hypot(repeatability, s.URepeatability)
		lowest, highest = min(lowest, s.Ratio), max(highest, s.Ratio)
	}
	spread := reproducibility * ratio
	if len(sets) > 1 {
		spread = (highest - lowest) / math.Sqrt(12)
	}
	return Transfer{
		Setpoint: sets[0].Candidates[0].Setpoint, Reference: reference, Ratio: ratio, Concentration: unit.KgPerM3(c * ratio),
		UStability: unit.KgPerM3(c * stability / j), URepeatability: unit.KgPerM3(c * repeatability / j),
		UReproducibility: unit.KgPerM3(c * spread), UReference: uReference * unit.KgPerM3(ratio),
	}, nil
}

func inQuadrature(a, b unit.KgPerM3) unit.KgPerM3 {
	return unit.KgPerM3(math.Hypot(float64(a), float64(b)))
}

// UComparison combines stability and repeatability.
func (t Transfer) UComparison() unit.KgPerM3 { return inQuadrature(t.UStability, t.URepeatability) }

// UIndependent combines all that differs from one level to the next.
func (t Transfer) UIndependent() unit.KgPerM3 {
	return inQuadrature(t.UComparison(), t.UReproducibility)
}

// U returns the combined standard uncertainty.
func (t Transfer) U() unit.KgPerM3 { return inQuadrature(t.UIndependent(), t.UReference) }

// Model returns the measurement function, for a budget or for Monte Carlo,
// with the reference and the result in the given unit of concentration.
func (t Transfer) Model(in unit.Unit) *uncertainty.Model {
	ofRatio := func(name string, value float64, u unit.KgPerM3) uncertainty.Input {
		return uncertainty.Input{Name: name, Unit: "1", Value: value, U: float64(u / t.Reference)}
	}
	return &uncertainty.Model{
		Inputs: []uncertainty.Input{
			{Name: "reference", Unit: in.String(), Value: in.FromSI(float64(t.Reference)), U: in.FromSI(float64(t.UReference)) / t.Ratio},
			ofRatio("ratio: stability", t.Ratio, t.UStability),
			ofRatio("ratio: repeatability", 0, t.URepeatability),
			ofRatio("ratio: reproducibility", 0, t.UReproducibility),
		},
		Func: func(x []float64) (float64, error) { return x[0] * (x[1] + x[2] + x[3]), nil },
	}
}

// MeanOfChannels averages the results of the channels at one level. Only the
// noise of the readings shrinks: the channels saw the same two generators, so
// reproducibility and the reference's uncertainty are common to them. If the
// channels differ by more than their noise, repeatability grows to cover that.
func MeanOfChannels(channels []Transfer) (Transfer, error) {
	if len(channels) == 0 {
		return Transfer{}, errors.New("a mean needs at least one channel")
	}
	n := unit.KgPerM3(len(channels))
	mean := Transfer{Setpoint: channels[0].Setpoint, Reference: channels[0].Reference}
	for _, t := range channels {
		mean.Concentration += t.Concentration / n
		mean.UStability = inQuadrature(mean.UStability, t.UStability/n)
		mean.URepeatability = inQuadrature(mean.URepeatability, t.URepeatability/n)
		mean.UReproducibility += t.UReproducibility / n
		mean.UReference += t.UReference / n
	}
	mean.Ratio = float64(mean.Concentration / mean.Reference)
	if n > 1 {
		unexplained := -squared(float64(mean.UStability))
		for _, t := range channels {
			unexplained += squared(float64(t.Concentration-mean.Concentration)) / float64(n*(n-1))
		}
		mean.URepeatability = max(mean.URepeatability, unit.KgPerM3(math.Sqrt(max(0, unexplained))))
	}
	return mean, nil
}

package property

import (
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/saturation"
	"github.com/hgkit/hgkit/thermo/virial"
)

// CurveOptions choose a vapor pressure curve.
type CurveOptions struct {
	Model    string        `flag:"model" is:"file" default:"nist" choices:"nist|dumarey|astm-d6350" help:"the vapor pressure curve, or a saved fit"`
	IdealGas unit.Quantity `flag:"ideal-gas-heat-capacity" is:"advanced,positive,exact" dim:"molar heat capacity" help:"of the vapor, for a substance other than mercury"`
}

// curve is a vapor pressure curve with a name.
type curve struct {
	saturation.Curve
	name      string
	liquid    provenance.Range // where it describes the liquid
	isMercury bool
	idealGas  float64 // heat capacity of the vapor; 0 if unknown
}

func huberCurve() curve {
	source := mercury.VaporPressureSource()
	return curve{saturation.Curve{Source: source, Pressure: mercury.SaturationPressure, Uncertainty: mercury.VaporPressureUncertainty},
		"nist", source.Ranges[0], true, correlate.MonatomicHeatCapacity}
}

// olderCurves returns the pressures behind the two older concentration equations.
func olderCurves() []curve {
	var curves []curve
	for _, model := range []saturation.Model{saturation.Dumarey(), saturation.ASTMD6350()} {
		source := model.Sources(unit.ZeroCelsius)[0]
		pressure := func(t unit.Kelvin) (unit.Pascal, error) {
			s, err := model.Saturate(&saturation.Chamber{Temperature: t, Pressure: unit.Atmosphere}, saturation.Deviation{})
			return s.VaporPressure, err
		}
		curves = append(curves, curve{saturation.Curve{Source: source, Pressure: pressure}, model.Name(), source.Ranges[0], true, correlate.MonatomicHeatCapacity})
	}
	return curves
}

func fittedCurve(name string, w correlate.Wagner) curve {
	c := curve{saturation.Curve{Source: w.Source(), Pressure: w.Pressure, Uncertainty: w.Uncertainty}, name, w.Range(), w.CheckMercury() == nil, 0}
	if c.isMercury {
		c.idealGas = correlate.MonatomicHeatCapacity
	}
	return c
}

func (o CurveOptions) resolve(env *job.Env) (curve, error) {
	c, err := findCurve(env, o.Model)
	if err == nil && env.Given("ideal-gas-heat-capacity") {
		c.idealGas = o.IdealGas.SI()
	}
	return c, err
}

func findCurve(env *job.Env, name string) (curve, error) {
	if name == "nist-ideal" {
		name = "nist" // the two differ only in the gas above the mercury
	}
	for _, c := range append(olderCurves(), huberCurve()) {
		if c.name == name {
			return c, nil
		}
	}
	if !env.Exists(name) {
		return curve{}, job.Invalid("model", "model %q is not one of nist, dumarey and astm-d6350, nor a file", name)
	}
	w, err := env.ReadFit(job.File(name))
	if err != nil {
		return curve{}, err
	}
	return fittedCurve(job.File(name).Base(), w), nil
}

// saturation returns the curve for caloric properties. Mercury's vapor is real
// and its liquid has volume, as far up as the liquid's density is known.
func (c curve) saturation(ideal bool) correlate.Saturation {
	s := correlate.Saturation{Pressure: c.Pressure, Range: c.liquid}
	if ideal || !c.isMercury {
		return s
	}
	densities := recommended()
	known := densities.Source().Ranges[0]
	s.Range.Min, s.Range.Max = max(s.Range.Min, known.Min), min(s.Range.Max, known.Max)
	s.VolumeExcess = func(t unit.Kelvin) (unit.M3PerMol, error) {
		p, err := mercury.VaporPressure(t)
		if err != nil {
			return 0, err
		}
		liquid, err := densities.At(t, p, mercury.Liquid)
		return virial.MercuryMercury(t) - unit.M3PerMol(1/liquid.MolarDensity), err
	}
	return s
}

// curvePlot draws curves against Huber's, with his uncertainty, as his Figure 3 does.
func curvePlot(caption string, low, high float64, curves ...curve) report.Figure {
	low = max(low, float64(mercury.TriplePoint))
	if high <= low {
		return report.Figure{}
	}
	series := []figure.Series{band("uncertainty of nist, k = 2", mercury.VaporPressureUncertainty, low, high)}
	for _, c := range curves {
		line, own := figure.Series{Name: c.name, Style: figure.Line}, figure.Series{Style: figure.Band, Companion: true}
		for _, t := range evenly(max(low, c.liquid.Min), min(high, c.liquid.Max), 300) {
			p, errCurve := c.Pressure(t)
			huber, errHuber := mercury.VaporPressure(t)
			if errCurve != nil || errHuber != nil {
				continue
			}
			point := figure.Point{X: float64(t), Y: correlate.Deviation(p, huber)}
			line.Points = append(line.Points, point)
			if c.Uncertainty != nil {
				point.Err = 200 * c.Uncertainty(t)
				own.Points = append(own.Points, point)
			}
		}
		series = append(series, line, own)
	}
	return report.Figure{Caption: caption, Drawing: figure.Plot{X: temperatureAxis, Y: figure.Axis{Label: "Curve/nist − 1 (%)"}, Series: series}}
}

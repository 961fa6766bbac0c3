package correlate_test

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
)

func TestFitSurvivesStorage(t *testing.T) {
	curve := fit(correlate.HuberProblem(), correlate.Options{Exponents: published}).Curve
	var read correlate.Wagner
	if err := json.Unmarshal(testkit.Must(json.Marshal(curve)), &read); err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "pressure", testkit.Must(read.Pressure(300)), float64(testkit.Must(curve.Pressure(300))), 0)
	testkit.Near(t, "band", read.Uncertainty(300), curve.Uncertainty(300), 0)
	if _, err := read.Pressure(230); !errors.As(err, new(*provenance.RangeError)) {
		t.Errorf("below the data the error is %v", err)
	}
}

func TestStoredFitOfVersion1KeepsOpening(t *testing.T) {
	stored := string(testkit.Must(os.ReadFile("testdata/fit-v1.json")))
	var curve correlate.Wagner
	if err := json.Unmarshal([]byte(stored), &curve); err != nil {
		t.Fatal(err)
	}
	testkit.Close(t, "Huber's Table 4 at 20 °C", testkit.Must(curve.Pressure(293.15)), 0.1712619, 1e-3)
	testkit.Close(t, "NumPy's band", curve.Uncertainty(293.15), 1.58621456e-3, 1e-7)
	for _, c := range []struct{ old, replacement, want string }{
		{`"version": 1`, `"version": 2`, "newer hgkit"},
		{"vapor-pressure-fit", "other", "not a saved fit"},
		{`"coefficients"`, `"coeficients"`, "coeficients"},
		{`"coefficients": [`, `"coefficients": [1,`, "as many coefficients"},
		{`"covariance_root": [`, `"covariance_root": [[1],`, "6 rows of 6"},
		{"1.89", "2", "duplicate"},
		{"1764", "1000", "below the critical"},
		{"-4.", "-4000.", "does not rise"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(stored, c.old, c.replacement, 1)), &curve)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: error %v, want one with %q", c.replacement, err, c.want)
		}
	}
}

func TestNumericalHeatCapacityMatchesTheAnalyticOne(t *testing.T) {
	r := fit(correlate.HuberProblem(), correlate.Options{Exponents: published})
	s := correlate.Saturation{Pressure: r.Curve.Pressure, Range: r.Curve.Range()}
	for _, kelvin := range []unit.Kelvin{unit.Kelvin(s.Range.Min), 235, 300, 700, 1400} {
		want := r.HeatCapacity(correlate.HeatCapacity{T: kelvin})
		testkit.Near(t, "excess heat capacity", testkit.Must(s.Caloric(kelvin)).HeatCapacityExcess, want, 1e-5)
	}
}

// Along the saturation line dH/dT is the difference of the heat capacities plus
// the effect of pressure, here with a volume excess V = b/T².
func TestRealGasCaloricValuesObeyKirchhoffsLaw(t *testing.T) {
	const b, kelvin, h = -40, 700, 0.01
	s := correlate.Saturation{
		Pressure: mercury.VaporPressure, Range: mercury.VaporPressureSource().Ranges[0],
		VolumeExcess: func(t unit.Kelvin) (unit.M3PerMol, error) { return unit.M3PerMol(b / (t * t)), nil },
	}
	at := func(t unit.Kelvin) correlate.Caloric { return testkit.Must(s.Caloric(t)) }
	p, slope := float64(testkit.Must(mercury.VaporPressure(kelvin))), testkit.Must(mercury.VaporPressureSlope(kelvin))
	realVapor := -6 * b * p / (kelvin * kelvin * kelvin) // −T·p·V″
	compression := 3 * b * slope / (kelvin * kelvin)     // (V − T·V′)·dp/dT
	testkit.Near(t, "dH/dT", (at(kelvin+h).Enthalpy-at(kelvin-h).Enthalpy)/(2*h), realVapor+compression-at(kelvin).HeatCapacityExcess, 1e-4)
}

func TestSummarizeUsesHubersDefinitions(t *testing.T) {
	want := correlate.Statistics{N: 2, AAD: 2, Bias: -1, RMS: 2, Largest: -3}
	if got := correlate.Summarize([]float64{1, -3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBuiltInDataAreCompleteAndCannotBeChanged(t *testing.T) {
	correlate.Measurements()[0].P = 0
	p := correlate.HuberProblem()
	got := [...]int{len(correlate.Measurements()), len(correlate.HeatCapacities()), len(p.Pressures), len(p.HeatCapacities)}
	if want := [...]int{960, 58, 294, 10}; got != want || correlate.Measurements()[0].P != 46 {
		t.Errorf("counts %v, want %v; first point %+v", got, want, correlate.Measurements()[0])
	}
}

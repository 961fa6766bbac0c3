package gas

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func vapor(t *testing.T, args ...string) *VaporResult {
	t.Helper()
	return jobtest.Result[*VaporResult](t, vaporJob(), nil, args...)
}

// Huber's 1 % and Harvey's 35 % of E − 1 = 0.00203 are for k = 2. The slope in
// temperature is that of Huber's Table 4 from 19 to 21 °C.
func TestVaporBudgetHoldsTheModelAndTheThermometer(t *testing.T) {
	r := vapor(t, "temperature", "20C+-0.05", "monte-carlo", "100000")
	slope := math.Log(15.30308/12.97352) / 2
	want := math.Hypot(math.Hypot(0.005, 0.175*0.00203), 0.05*slope)
	testkit.Close(t, "relative u", r.Concentration.U/r.Concentration.Value, want, 1e-3)
	testkit.Close(t, "Monte Carlo u", r.MonteCarlo.U, r.Concentration.U, 0.01)
	if len(r.Budget) != 3 || len(r.Warnings) != 0 {
		t.Errorf("budget %+v, warnings %q", r.Budget, r.Warnings)
	}
}

func TestOlderEquationsGetNoInventedUncertainty(t *testing.T) {
	r := vapor(t, "temperature", "20C", "model", "dumarey", "unit", "ng/mL")
	if r.Concentration.U != 0 {
		t.Errorf("u = %v", r.Concentration.U)
	}
	jobtest.Warned(t, r, "no stated uncertainty")
	all := vapor(t, "temperature", "20C", "model", "all")
	testkit.Near(t, "Dumarey against Harvey's 14.13", all.Models[2].Difference, 100*(13.1650/14.13-1), 0.04)
}

func TestVaporAtReferenceConditions(t *testing.T) {
	ideal := vapor(t, "temperature", "20C", "model", "nist-ideal", "unit", "mg/Nm3")
	testkit.Close(t, "Table 4 by the gas law", ideal.Concentration.Value, 14.09436*293.15/273.15, 1e-6)
	actual, normal := vapor(t, "temperature", "20C"), vapor(t, "temperature", "20C", "reference", "0C")
	testkit.Close(t, "with z from Harvey's Table 2", normal.Concentration.Value/actual.Concentration.Value, 293.15*0.999641/(273.15*0.999413), 2e-6)
	jobtest.Refused(t, "drop one", vaporJob(), nil, "temperature", "20C", "unit", "ug/Sm3", "reference", "0C")
}

func TestVaporStatesItsLimitsAndAssumptions(t *testing.T) {
	jobtest.Warned(t, vapor(t, "temperature", "20C", "pressure", "0psig"), "101.325 kPa is assumed")
	jobtest.Warned(t, vapor(t, "temperature", "60C"), "checked from 0 to 40 °C")
	jobtest.Warned(t, vapor(t, "temperature", "-50C"), "solid")
	jobtest.Warned(t, vapor(t, "temperature", "20C", "pressure", "50bar", "extrapolate", "true"), "extrapolated")
	jobtest.Refused(t, "--extrapolate", vaporJob(), nil, "temperature", "20C", "pressure", "50bar")
	jobtest.Refused(t, `temperature "20" has no unit: write 20C or 293.15K`, vaporJob(), nil, "temperature", "20")
	jobtest.Refused(t, "has no unit", vaporJob(), nil, "temperature", "20C", "humidity", "0.5")
	jobtest.Refused(t, "larger step", vaporJob(), nil, "temperature", "0C..40C", "step", "1e-9K")
}

func TestRangesIncludeBothEnds(t *testing.T) {
	for text, want := range map[[2]string]string{
		{"0C..0.3C", "0.1C"}: "0 0.1 0.2 0.3", {"40..0C", "15K"}: "40 25 10 0", {"32F..50F:5C", ""}: "32 41 50", {"0C..293.15K", "18F"}: "0 10 20",
	} {
		var got []string
		for _, p := range vapor(t, "temperature", text[0], "step", text[1]).Points {
			got = append(got, fmt.Sprint(p.Temperature.Value))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q gives %v, want %s", text, got, want)
		}
	}
}

// The streamed table takes the closed form of the uncertainty; its plain twin
// propagates every row.
func TestStreamedTableEqualsThePlainOne(t *testing.T) {
	var file strings.Builder
	file.WriteString("id,Temp (°C),pressure [kPa],RH [%]\n=x,20+-0.1,100,0\n")
	for i := range 4500 {
		temperature, humidity := -60+float64(i)*0.055, 0
		if temperature > 1 && temperature < 90 {
			humidity = i % 100
		}
		fmt.Fprintf(&file, "%04d,%.3f,%d,%d\n", i, temperature, 90+i%1400, humidity)
	}
	var tables [2][][]string
	var warnings [2][]string
	for i, streaming := range []bool{false, true} {
		j, env := vaporJob(), job.NewEnv(context.Background(), jobtest.Files{"log.csv": file.String()})
		env.Streaming = streaming
		r := testkit.Must(j.Run(env, job.Args("input", "log.csv", "reference", "0C")))
		tables[i] = testkit.Must(csv.NewReader(strings.NewReader(jobtest.Render(t, r, report.CSV))).ReadAll())
		warnings[i] = slices.Sorted(slices.Values(r.Common().Warnings))
	}
	if len(tables[1]) != 4502 || tables[1][0][4] != "concentration [ug/m3]" || tables[1][1][0] != "'=x" || !slices.Equal(warnings[0], warnings[1]) {
		t.Fatalf("%d rows that start %q; warnings %q", len(tables[1]), tables[1][:2], warnings)
	}
	for i, row := range tables[0] {
		for k, cell := range row {
			if want, err := strconv.ParseFloat(cell, 64); err == nil && k > 4 {
				testkit.Close(t, "uncertainty", testkit.Must(strconv.ParseFloat(tables[1][i][k], 64)), want, 1e-4)
			} else if cell != tables[1][i][k] {
				t.Fatalf("row %d is %q when streamed, and else %q", i, tables[1][i], row)
			}
		}
	}
	jobtest.Refused(t, `log.csv, line 3, column "t [K]": temperature 20 K is outside`, vaporJob(), jobtest.Files{"log.csv": "t [K]\n293\n20\n"}, "input", "log.csv")
}

// Each expected value is the ideal gas law, worked separately.
func TestConvert(t *testing.T) {
	for _, c := range []struct {
		args []string
		want float64
		unit string
	}{
		{[]string{"quantity", "10ug/m3", "from", "20C", "to", "0C"}, 10.7321984, "ug/m3"},
		{[]string{"quantity", "10ug/Nm3", "unit", "ng/Sm3"}, 9479.43779, "ng/Sm3"},
		{[]string{"quantity", "10ug/Nm3", "to", "25C,100kPa"}, 9.04169345, "ug/m3"},
		{[]string{"quantity", "1L/min", "from", "0C", "to", "20C"}, 1.07321984, "L/min"},
		{[]string{"quantity", "1ppbv", "to", "0C"}, 8.94931945, "ug/m3"},
		{[]string{"quantity", "8.94931945ug/Nm3", "unit", "ppbv"}, 1, "ppbv"},
		{[]string{"quantity", "1scf", "to", "0C"}, 0.946119652, "ft3"},
		{[]string{"quantity", "68F", "unit", "C"}, 20, "C"},
	} {
		r := jobtest.Result[*ConvertResult](t, convertJob(), nil, c.args...)
		if testkit.Close(t, fmt.Sprint(c.args), r.Result.Value, c.want, 1e-7); r.Result.Unit != c.unit {
			t.Errorf("%q gives the unit %s", c.args, r.Result.Unit)
		}
	}
	jobtest.Refused(t, "--from is needed", convertJob(), nil, "quantity", "10ug/m3", "to", "0C")
	jobtest.Refused(t, "only at stated conditions", convertJob(), nil, "quantity", "1ppbv", "unit", "ug/m3")
	jobtest.Refused(t, "cannot be converted", convertJob(), nil, "quantity", "1bar", "unit", "K")
}

// Both from Huber's Table 4: 14.09436 ng/mL at 20 °C.
func TestInjectAndGeneratorSolveBothWays(t *testing.T) {
	injection := jobtest.Result[*InjectResult](t, injectJob(), nil, "temperature", "20C", "target", "1ng", "syringe-temperature", "15C", "model", "nist-ideal")
	testkit.Close(t, "volume", injection.Volume.Value, 1e3/14.09436*288.15/293.15, 1e-6)
	jobtest.Warned(t, injection, "condense")

	settings := []string{"temperature", "20C", "total-flow", "10L/min+-1%", "source-basis", "0C", "model", "nist-ideal"}
	forward := jobtest.Result[*GeneratorResult](t, generatorJob(), nil, append(settings, "source-flow", "10mL/min")...)
	testkit.Close(t, "concentration", forward.Concentration.Value, 14.09436*293.15/273.15, 3e-6)
	testkit.Close(t, "u", forward.Concentration.U/forward.Concentration.Value, math.Hypot(0.005, 0.01), 1e-4)
	back := jobtest.Result[*GeneratorResult](t, generatorJob(), nil, append(settings, "target", fmt.Sprint(forward.Concentration.Value, "ug/m3"))...)
	testkit.Close(t, "source flow", back.SourceFlow.Value, 10, 1e-12)
	jobtest.Refused(t, "--source-basis is required", generatorJob(), nil, "temperature", "20C", "total-flow", "10L/min", "source-flow", "1mL/min")
}

func TestUnitOfTheOutputDoesNotRestateAnInput(t *testing.T) {
	settings := []string{"temperature", "20C", "total-flow", "10L/min"}
	jobtest.Refused(t, "--unit ug/Sm3 is at 15 °C", generatorJob(), nil, append(settings, "source-basis", "0C", "target", "10ug/m3", "unit", "ug/Sm3")...)
	jobtest.Refused(t, "--source-basis is required", generatorJob(), nil, append(settings, "source-flow", "1mL/min", "unit", "NmL/min")...)
	r := jobtest.Result[*GeneratorResult](t, generatorJob(), nil, append(settings, "source-flow", "10NmL/min", "unit", "L/min")...)
	if testkit.Close(t, "source flow", r.SourceFlow.Value, 0.01, 1e-12); r.SourceBasis != "0 °C, 101.325 kPa" {
		t.Errorf("the flow is stated at %s", r.SourceBasis)
	}
	jobtest.Refused(t, "syringe temperature 20 K is outside", injectJob(), nil, "temperature", "20C", "volume", "25uL", "syringe-temperature", "20K")
	jobtest.Refused(t, "write 10K", vaporJob(), nil, "temperature", "0C..40C", "step", "10")
}

func TestStatedConditionsCanBeGivenAgain(t *testing.T) {
	for _, r := range []*VaporResult{vapor(t, "temperature", "20C"), vapor(t, "temperature", "20C", "reference", "25C,100kPa")} {
		testkit.Close(t, r.shortBasis(), vapor(t, "temperature", "20C", "reference", r.shortBasis()).Concentration.Value, r.Concentration.Value, 1e-14)
	}
}

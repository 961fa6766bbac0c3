package process

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

const glycolTrain = `
[[feed]]
name = "gas"
mole_percent = { C1 = 95, nC7 = 4.5, H2O = 0.5 }
flow = "1000 kmol/h"
mercury = "1 ppbv"

[[feed]]
name = "glycol"
mass_percent = { MEG = 80, water = 20 }
flow = "500 kg/h"
mercury = "100 ug/kg"

[[stage]]
name = "chiller"
inlets = ["gas", "glycol"]
temperature = "5C"
pressure = "60bar"

[[stage]]
name = "bed"
inlets = ["chiller.gas", "chiller.mercury"]
temperature = "20C"
pressure = "59bar"
efficiency = "90%"
`

func trainOf(t *testing.T, text string) *TrainResult {
	t.Helper()
	return jobtest.Result[*TrainResult](t, trainJob(), jobtest.Files{"train.toml": text}, "file", "train.toml")
}

func TestTrainBalanceInGramsPerDay(t *testing.T) {
	r := trainOf(t, glycolTrain)
	testkit.Close(t, "in", r.Balance.In.Value, 24*(1e6*1e-9*200.59+500*100e-6), 1e-12)
	testkit.Close(t, "held", r.Balance.Removed.Value, 0.9*r.Stages[0].Phases[0].Mercury.Share.Value*r.Balance.In.Value, 1e-12)
	testkit.Near(t, "imbalance", r.Balance.Imbalance.Value, 0, 1e-12*r.Balance.In.Value)
	jobtest.Warned(t, r, "gets nothing from chiller.mercury")
	if len(r.Components) != 5 {
		t.Errorf("H2O and water are not one component: %+v", r.Components)
	}
	saturated := trainOf(t, strings.Replace(glycolTrain, "1 ppbv", "saturated", 1))
	testkit.Near(t, "saturation", saturated.Stages[0].Saturation.Value, 1, 0.01)
}

func TestExamplePlantStartsAsItsFlash(t *testing.T) {
	r := jobtest.Result[*TrainResult](t, trainJob(), nil, "file", "examples/process/gas-plant.toml")
	alone := jobtest.Result[*FlashResult](t, flashJob(), nil, "file", "examples/process/wet-gas.csv", "temperature", "30C", "pressure", "70bar", "mercury", "200ug/Sm3")
	testkit.Close(t, "10e6 Sm³/day at 200 µg/Sm³", r.Balance.In.Value, 2000, 1e-12)
	testkit.Close(t, "separator gas", r.Streams[1].Concentration.Value, alone.Phases[0].Mercury.Concentration.Value, 1e-9)
	jobtest.Warned(t, r, `drops out in "cold box"`)
}

var trainFaults = map[string][2]string{
	`there is no key "stage.temprature"`:     {"temperature", "temprature"},
	`stage "chiller": temperature "5"`:       {"5C", "5"},
	"the pressure is missing":                {`pressure = "60bar"`, ""},
	"which conditions":                       {"1000 kmol/h", "1000 m3/h"},
	"not from 1e-12":                         {"1000 kmol/h", "-1 kmol/h"},
	"efficiency":                             {"90%", "0.9"},
	"not from 0 to 100":                      {"90%", "190%"},
	"names no feed or earlier stage":         {"chiller.gas", "chiler.gas"},
	"enters no stage":                        {`"gas", "glycol"`, `"gas"`},
	"exactly one of":                         {"mass_percent", "composition = 'MEG'\nmass_percent"},
	"sum to 55 %":                            {"C1 = 95", "C1 = 50"},
	"zero or more":                           {"C1 = 95", "C1 = nan"},
	"is not one of recommended":              {"[[feed]]", "model = 'pr'\n[[feed]]"},
	`feed "glycol": "MEK" is not a built-in`: {"MEG", "MEK"},
}

func TestTrainRefusesBadFiles(t *testing.T) {
	for want, change := range trainFaults {
		jobtest.Refused(t, want, trainJob(), jobtest.Files{"train.toml": strings.Replace(glycolTrain, change[0], change[1], 1)}, "file", "train.toml")
	}
	jobtest.Refused(t, "1 to 200", trainJob(), jobtest.Files{"train.toml": glycolTrain + strings.Repeat("[[stage]]\n", 200)}, "file", "train.toml")
}

// Any file is refused with a message, or gives a balance that closes.
func FuzzTrainFile(f *testing.F) {
	f.Add(glycolTrain)
	for _, change := range trainFaults {
		f.Add(strings.Replace(glycolTrain, change[0], change[1], 1))
	}
	for _, name := range []string{"gas-plant.toml", "gas-plant-bed.toml"} {
		f.Add(string(testkit.Must(io.ReadAll(testkit.Must(examples.Open("examples/process/" + name))))))
	}
	f.Add("model = 'srk'\nkij = 'kij.csv'\nfeed = [{name = 'a', composition = 'Hg', flow = '1 kg/h'}]\n" +
		"stage = [{name = 'b', inlets = ['a'], temperature = '77K', pressure = '0psig', efficiency = '100%'}]")
	f.Fuzz(func(t *testing.T, text string) {
		const name = "examples/process/fuzz.toml"
		result, err := jobtest.Run(trainJob(), jobtest.Files{name: text}, "file", name)
		if err != nil {
			if errors.Is(err, job.ErrInternal) || strings.Contains(err.Error(), "not a finite number") {
				t.Fatal(err)
			}
			return
		}
		r, _ := result.(*TrainResult)
		if b := r.Balance; !(math.Abs(b.Imbalance.Value) <= 1e-11*b.In.Value+1e-250) {
			t.Errorf("%g g/day of %g is unaccounted for", b.Imbalance.Value, b.In.Value)
		}
		jobtest.Render(t, r, report.HTML)
	})
}

func TestAStageCanTakeCondensedMercuryAlone(t *testing.T) {
	r := trainOf(t, strings.NewReplacer("1 ppbv", "1 ppmv", `"chiller.gas", `, "", `efficiency = "90%"`, "").Replace(glycolTrain))
	testkit.Close(t, "what enters is deposited", r.Balance.Deposited.Value, r.Stages[1].MercuryIn.Value, 1e-12)
	testkit.Near(t, "imbalance", r.Balance.Imbalance.Value, 0, 1e-12*r.Balance.In.Value)
}

package validation

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/cems"
	"github.com/hgkit/hgkit/metrology/idms"
	"github.com/shopspring/decimal"
)

func chainSuites() []Suite {
	return []Suite{
		{"Day-to-day precision", "Schabron, Rovani and Sorini (2007), Appendix C, Table A4", dayToDayTable},
		{"Isotope dilution", "NIST method protocol, sections 3 and 7.7, in Schabron, Rovani and Sorini (2007), Appendix D", errorMagnification},
		{"Allan deviation", "The NBS nine-point test set, NIST Special Publication 1065, as quoted in the tests of AllanTools", allanTestSet},
		{"CEMS rounding", "Exact decimal arithmetic with the rounding of US EPA's ECMPS, and a table of Student's t", cemsRounding},
	}
}

// A printed figure that is an exact tie, such as 17.995 given as 18.00, is half
// a digit from the result, give or take the rounding of a float.
const tie = 0.5 + 1e-9

func dayToDayTable() ([]Check, error) {
	content, err := fs.ReadFile(examples.FS(), "stability/day-to-day.csv")
	if err != nil {
		return nil, err
	}
	table, err := parseRows(content)
	var checks []Check
	for err == nil && len(table) > 0 {
		first := table[0]
		var values []float64
		for ; len(table) > 0 && slices.Equal(table[0][:3], first[:3]); table = table[1:] {
			values = append(values, number(table[0][3]))
		}
		var p calibration.Precision
		p, err = calibration.NewPrecision(values)
		of := fmt.Sprintf(" of %s, level %s", first[0], first[2])
		checks = append(checks, printed("mean"+of, "ug/m3", first[4], p.Mean, tie),
			printed("SD"+of, "ug/m3", first[5], p.SD, tie), printed("RSD"+of, "%", first[6], 100*p.RSD, tie))
	}
	return checks, err
}

// The protocol does not print its spike's composition. A ratio of 81.8 is the
// one that puts the minimum where it does, so that is no check, but the depth is.
func errorMagnification() ([]Check, error) {
	d := idms.Dilution{Natural: idms.LegacyIUPAC(), Spike: idms.Composition{Abundance201: 0.9811, Abundance202: 0.0120}}
	least := math.Inf(1)
	for ratio := 1.0; ratio < 20; ratio += 0.01 {
		least = min(least, d.Magnification(ratio))
	}
	return []Check{printed("natural ratio 201/202", "1", "0.4414", d.Natural.Ratio(), 0.5), printed("least error magnification", "1", "1.16", least, 0.5)}, nil
}

func allanTestSet() ([]Check, error) {
	s, err := calibration.NewStability(context.Background(), []unit.Second{0, 1, 2, 3, 4, 5, 6, 7, 8}, []float64{892, 809, 823, 798, 671, 644, 883, 903, 677})
	if err != nil {
		return nil, err
	}
	return []Check{printed("over 1 reading", "1", "91.22945", s.Averages[0].Allan, 0.5), printed("over 2 readings", "1", "85.95287", s.Averages[1].Allan, 0.5)}, nil
}

func cemsRounding() ([]Check, error) {
	reference, response := decimal.New(500, -2), decimal.New(585, -2)
	check, err := cems.WeeklyIntegrity([]cems.Injection{{Reference: reference, Response: response}}, cems.LinearityLimits())
	if err != nil {
		return nil, err
	}
	audit, err := cems.RATA(slices.Repeat([]cems.Run{{Reference: reference, CEMS: response}}, 9), cems.RATALimits())
	return []Check{
		printed("5.00 read as 5.85", "ug/scm", "0.9", check.Levels[0].Absolute.InexactFloat64(), 0),
		printed("t for 9 runs", "1", "2.306", audit.T.InexactFloat64(), 0),
	}, err
}

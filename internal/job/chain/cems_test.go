package chain

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/jobtest"
	"github.com/hgkit/hgkit/internal/testkit"
)

func levelsWith(header, mid string) string {
	return header + "\n" + strings.Repeat("low,2.5,2.5\n"+mid+"\nhigh,9,9\n", 3)
}

func TestWhichLimitDecides(t *testing.T) {
	const header = "level,reference,response"
	week := header + "\n" + strings.Repeat("zero,0,0\nspan,9,9.9\n", 7)
	for name, c := range map[string]struct {
		job   job.Job
		table string
		args  []string
		want  string
	}{
		"5.85":              {linearityJob(), levelsWith(header, "mid,5.00,5.85"), nil, "neither"},
		"5.85 alone":        {linearityJob(), header + "\nmid,5.00,5.85\n", nil, "neither"},
		"5.85 in ng/m3":     {linearityJob(), levelsWith("level,reference [ug/m3],response [ug/m3]", "mid,5000 ng/m3,5850 ng/m3"), nil, "neither"},
		"decimal comma":     {linearityJob(), strings.NewReplacer(",", ";", ".", ",").Replace(levelsWith(header, "mid,5.00,5.85")), nil, "neither"},
		"spelled otherwise": {linearityJob(), strings.Replace(levelsWith(header, "mid,5.00,5.1"), "mid", "MID", 1), nil, "main"},
		"5.84":              {linearityJob(), levelsWith(header, "mid,5.00,5.84"), nil, "alternative"},
		"switched off":      {linearityJob(), levelsWith(header, "mid,5.00,5.84"), []string{"no-alternative", "true"}, "neither"},
		"main replaced":     {linearityJob(), levelsWith(header, "mid,5.00,5.85"), []string{"limit", "17%"}, "main"},
		"other replaced":    {linearityJob(), levelsWith(header, "mid,5.00,5.85"), []string{"alternative-limit", "900ng/m3"}, "alternative"},
		"weekly":            {integrityJob(), header + "\nmid,5,5.4\nmid,5,4.1\n", nil, "neither"},
		"a low span":        {sevenDayJob(), week, []string{"span", "10ug/m3"}, "alternative"},
		"a high span":       {sevenDayJob(), week, []string{"span", "12ug/m3"}, "neither"},
		"span cap raised":   {sevenDayJob(), week, []string{"span", "12ug/m3", "alternative-up-to", "12ug/m3"}, "alternative"},
		"a bare span":       {sevenDayJob(), week, []string{"span", "10"}, "alternative"},
		"sorted by level":   {sevenDayJob(), header + strings.Repeat("\nzero,0,0", 7) + strings.Repeat("\nspan,9,9", 7), []string{"span", "10"}, "main"},
		"zero gas twice":    {dailyJob(), week + "zero,0,0\nzero air,0,0\n", []string{"span", "20"}, "incomplete"},
		"a short day":       {dailyJob(), week + "zero,0,0\n", []string{"span", "20ug/m3"}, "incomplete"},
		"past midnight":     {dailyJob(), "time," + header + ",span\n2026-01-02 00:05,high,9,9,10\n2026-01-01 23:55,zero,0,0,10\n", nil, "main"},
	} {
		got := jobtest.Result[*GasCheckResult](t, c.job, jobtest.Files{"f": c.table}, append(c.args, "file", "f")...)
		if got.DecidedBy != c.want || *got.Pass != (c.want == "main" || c.want == "alternative") || got.Alternative != (c.want == "alternative") {
			t.Errorf("%s: decided by %s with pass %t, want %s", name, got.DecidedBy, *got.Pass, c.want)
		}
	}
}

func TestWhatACalibrationAssumesIsSaid(t *testing.T) {
	files := jobtest.Files{"f": "level,reference,response,span\n" + strings.Repeat("mid,5,5,20\nhigh,9,9,20\n", 7)}
	got := jobtest.Result[*GasCheckResult](t, sevenDayJob(), files, "file", "f", "span", "10ug/m3")
	for _, warning := range []string{"no dates", "day 1 has no reference of zero", "another span"} {
		jobtest.Warned(t, got, warning)
	}
	files["f"] = "level,reference [ng/m3],response [ng/m3]\nzero,0,0\nhigh,9000,9000\n"
	jobtest.Refused(t, "has no unit", dailyJob(), files, "file", "f", "span", "10000")
}

func TestCEMSRefusals(t *testing.T) {
	rata, twiceADay := example("cems/rata.csv"), "Date,Time,level,reference,response,span\n"
	for i := range 8 {
		twiceADay += fmt.Sprintf("2026-01-0%d,%d:00,zero,0,0,10\n2026-01-0%[1]d,%d:10,high,9,9,10\n", 1+i/2, 10+8*(i%2))
	}
	for want, c := range map[string]struct {
		job   job.Job
		table string
	}{
		"at least 9 used runs, and has 8":    {rataJob(), strings.Replace(rata, "yes", "no", 1)},
		`line 3, column "cems [ug/m3]"`:      {rataJob(), strings.Replace(rata, "1.35", "n/a", 1)},
		"ppm is not a unit of concentration": {rataJob(), strings.ReplaceAll(rata, "ug/m3", "ppm")},
		"not a known unit":                   {rataJob(), strings.ReplaceAll(rata, "ug/m3", "lb/TBtu")},
		"has no unit, and the other":         {rataJob(), strings.NewReplacer("reference [ug/m3]", "reference", "ug/m3", "ng/m3").Replace(rata)},
		"--span is required":                 {dailyJob(), example("cems/daily.csv")},
		"leave zero gas out":                 {linearityJob(), example("cems/daily.csv")},
		"needs 7 days, and has 4":            {sevenDayJob(), twiceADay},
		"needs 7 days, and has 3":            {sevenDayJob(), strings.NewReplacer("time,", "span,time,", "2026", "10,2026").Replace(example("cems/daily.csv"))},
	} {
		jobtest.Refused(t, want, c.job, jobtest.Files{"f": c.table}, "file", "f")
	}
}

// The differences are 0.07, 0.05, 0.11, 0.04, 0.09, 0.01, 0.12, 0.08 and 0.03:
// their sum is 0.6, and their squared deviations add up to 0.011.
func TestRATAOfTheExample(t *testing.T) {
	for _, table := range []string{example("cems/rata.csv"), strings.NewReplacer("\nrun,", "\nTest,", "1.12,1.44", ",void").Replace(example("cems/rata.csv"))} {
		got := jobtest.Result[*RATAResult](t, rataJob(), jobtest.Files{"f": table}, "file", "f")
		testkit.Close(t, "mean difference", got.MeanDifference.Value, 0.6/9, 1e-15)
		testkit.Close(t, "variance", got.SD.Value*got.SD.Value, 0.011/8, 1e-14)
		testkit.Near(t, "relative accuracy", got.RelativeAccuracy, 6.58, 0)
	}
	normal := jobtest.Result[*RATAResult](t, rataJob(), jobtest.Files{"f": strings.ReplaceAll(example("cems/rata.csv"), "ug/m3", "ug/Nm3")}, "file", "f")
	testkit.Close(t, "from 0 to 20 °C", normal.MeanDifference.Value, 0.6/9*273.15/293.15, 1e-12)
}

package chain

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/idms"
)

// The limits on a run file.
const (
	maxRuns        = 200 // and as many mixes, impinger trains and gold traps
	maxCatches     = 10
	maxTracePoints = 2_000_000 // in all traces together
)

const legacyIsotopes, currentIsotopes = "iupac-legacy", "ciaaw-2021"

func naturalMercury(name string) (idms.Composition, error) {
	switch strings.ToLower(name) {
	case legacyIsotopes:
		return idms.LegacyIUPAC(), nil
	case currentIsotopes:
		return idms.CIAAW2021(), nil
	}
	return idms.Composition{}, fmt.Errorf("isotopes = %q is not known: write %q or %q", name, legacyIsotopes, currentIsotopes)
}

func timeHeader(header string) bool { return strings.HasPrefix(strings.ToLower(header), "time") }

// massColumn finds "Hg201", "201Hg", "Hg201 -> 201" or "Intensity (cps) 201Hg",
// and not a ratio such as "201Hg/202Hg".
func massColumn(mass string) *table.Column {
	pattern := regexp.MustCompile(`(?:^|[^\d.])` + mass + `(?:$|\D)`)
	ratio := regexp.MustCompile(`(?i)\d\s*(?:hg)?\s*/\s*(?:hg)?\s*\d`)
	return &table.Column{Name: "hg" + mass, Kind: table.Number, Required: true, Aliases: []string{mass + "hg"},
		Match: func(header string) bool {
			return pattern.MatchString(header) && !timeHeader(header) && !ratio.MatchString(header)
		}}
}

var (
	column201, column202 = massColumn("201"), massColumn("202")
	traceTimeColumn      = &table.Column{Name: "time", Kind: table.Time, Required: true, Implied: "s", Aliases: []string{"t", "elapsed time"},
		// Qtegra can give each mass a time column of its own.
		Match: func(header string) bool { return timeHeader(header) && !strings.Contains(header, "202") }}

	notPerSecond = regexp.MustCompile(`(?i)[(\[]counts[)\]]|[km]cps`)
)

// shownTrace is a whole trace, kept for its plot.
type shownTrace struct {
	place, file string
	points      []idms.Counts
	window      window
}

// runReader turns the keys of a run file into the library's inputs.
type runReader struct {
	env     *job.Env
	request *idmsRequest
	file    *runFile
	base    *report.Base
	traces  []shownTrace
	points  int
	// windowed is set once a trace has taken the request's window.
	windowed bool
}

func (r *runReader) fault(place string, err error) error {
	if err == nil {
		return nil
	}
	if place != "" {
		place = ", " + place
	}
	return job.Invalid("run", "%s%s: %w", r.request.File, place, err)
}

func (r *runReader) checkSize() error {
	f := r.file
	if len(f.Runs)+len(f.Impingers)+len(f.GoldTraps) == 0 && f.Spike.Mixes == nil && f.Spike.SeparatorTest == nil {
		return errors.New("there is nothing to calculate: add a [[run]] section")
	}
	if n := max(len(f.Runs), len(f.Impingers), len(f.GoldTraps), len(f.Spike.Mixes)); n > maxRuns {
		return fmt.Errorf("%d sections of one kind are more than the limit of %d", n, maxRuns)
	}
	return nil
}

// spiked reports whether anything in the file is measured by isotope dilution.
func (f *runFile) spiked() bool {
	return f.Runs != nil || f.Spike.Mixes != nil || given(f.Spike.Concentration.q)
}

func (r *runReader) method() (m idms.Method, err error) {
	in, spike := &r.file.Instrument, &r.file.Spike
	m = idms.Method{
		Detector:           idms.Detector{DeadTime: in.DeadTime.q, Background201: in.Background201.q, Background202: in.Background202.q},
		SpikeConcentration: spike.Concentration.q, Calibrant: spike.Calibrant.q, Weighing: spike.Weighing.q, Efficiency: spike.Efficiency.q,
		Repeatability: in.Repeatability.q,
	}
	if r.file.spiked() {
		if err := r.addSpike(&m); err != nil {
			return m, err
		}
	}
	switch test := spike.SeparatorTest; {
	case test != nil && given(m.Efficiency):
		return m, r.fault("[spike]", errors.New("give separator_efficiency or [spike.separator_test], not both"))
	case test != nil:
		const place = "separator test"
		m.SeparatorTest = &idms.SeparatorTest{Fed: test.Fed.q}
		m.SeparatorTest.Train, err = r.train(place, &test.trainKeys)
		return m, cmp.Or(r.fault(place, require(key{"mercury_fed", test.Fed.q})), err)
	case r.file.Runs != nil:
		return m, r.fault("[spike]", require(key{"separator_efficiency", m.Efficiency}))
	}
	return m, nil
}

func (r *runReader) addSpike(m *idms.Method) (err error) {
	in, spike := &r.file.Instrument, &r.file.Spike
	if r.file.Isotopes == "" {
		r.file.Isotopes = legacyIsotopes
		r.base.Warnf("no table of isotopes is named, so %s is used, as in the protocol", legacyIsotopes)
	}
	if m.Natural, err = naturalMercury(r.file.Isotopes); err != nil {
		return r.fault("", err)
	}
	for _, k := range []key{{"abundance_201", spike.Abundance201.q}, {"abundance_202", spike.Abundance202.q}, {"molar_mass", spike.MolarMass.q}} {
		if err := require(k); err != nil {
			return r.fault("[spike]", err)
		}
		if k.q.U > 0 {
			r.base.Warnf("the uncertainty of %s is not among the protocol's components, and is not counted", k.name)
		}
	}
	m.Spike = idms.Composition{Abundance201: spike.Abundance201.q.SI(), Abundance202: spike.Abundance202.q.SI(), MolarMass: unit.KgPerMol(spike.MolarMass.q.SI())}
	if given(in.Unspiked.q) == (in.UnspikedTrace != "") {
		return r.fault("[instrument]", errors.New("give one of unspiked_ratio and unspiked_trace, for the mass bias"))
	}
	if m.Unspiked, err = r.signal("unspiked", &signalKeys{in.Unspiked, in.UnspikedTrace, in.Window}); err != nil {
		return err
	}
	if given(spike.Concentration.q) == (spike.Mixes != nil) {
		return r.fault("[spike]", errors.New("give either concentration or three or more [[spike.mix]] sections"))
	}
	for i, keys := range spike.Mixes {
		place, mix := fmt.Sprint("mix ", i+1), idms.Mix{StandardMass: keys.StandardMass.q, SpikeMass: keys.SpikeMass.q}
		mix.Signal, err = r.signal(place, &keys.signalKeys)
		if err = cmp.Or(r.fault(place, require(key{"standard_mass", mix.StandardMass}, key{"spike_mass", mix.SpikeMass})), err); err != nil {
			return err
		}
		m.Mixes = append(m.Mixes, mix)
	}
	return nil
}

func (r *runReader) run(place string, keys *runKeys) (idms.Run, error) {
	if err := require(keys.required(key{"spike_uptake", keys.Uptake.q})...); err != nil {
		return idms.Run{}, r.fault(place, err)
	}
	r.base.Warn(keys.Pressure.q.Unit.Assumption())
	if keys.Trace != "" && keys.Window == (window{}) {
		keys.Window, r.windowed = r.request.window, true
	}
	signal, err := r.signal(place, &keys.signalKeys)
	return idms.Run{Signal: signal, Uptake: keys.Uptake.q, Stream: keys.stream()}, err
}

// remarkOnIdleSettings names what was given for traces, if there is none to use it on.
func (r *runReader) remarkOnIdleSettings() {
	in := &r.file.Instrument
	if r.traces == nil && cmp.Or(in.DeadTime.q.Value, in.Background201.q.Value, in.Background202.q.Value) > 0 {
		r.base.Warn("dead_time and the backgrounds act only on traces: each ratio is taken to be corrected for them already")
	}
	if r.request.Window != "" && !r.windowed {
		r.base.Warn("--window is not used: no run has a trace without a window of its own")
	}
}

func (r *runReader) train(place string, keys *trainKeys) (train idms.Train, err error) {
	if n := len(keys.Catches); n == 0 || n > maxCatches {
		return train, r.fault(place, fmt.Errorf("catch lists %d impingers: give 1 to %d", n, maxCatches))
	}
	train.Catches = make([]idms.Catch, len(keys.Catches))
	for i := range keys.Catches {
		if train.Catches[i], err = r.catch(fmt.Sprintf("%s, catch %d", place, i+1), &keys.Catches[i]); err != nil {
			return train, err
		}
	}
	if keys.Blank != nil {
		train.Blank = new(idms.Catch)
		*train.Blank, err = r.catch(place+", blank", keys.Blank)
	}
	return train, err
}

func (r *runReader) catch(place string, keys *catchKeys) (c idms.Catch, err error) {
	c = idms.Catch{Mass: keys.Mass.q, SpikeMass: keys.SpikeMass.q}
	switch {
	case given(c.Mass) == given(c.SpikeMass), given(c.Mass) && keys.signalKeys != signalKeys{}:
		return c, r.fault(place, errors.New("give either mass, or spike_mass with a ratio or a trace"))
	case given(c.Mass):
		return c, nil
	case !r.file.spiked():
		return c, r.fault(place, errors.New("a ratio needs the spike's concentration: add the [spike] and [instrument] sections"))
	}
	c.Signal, err = r.signal(place, &keys.signalKeys)
	return c, err
}

func (r *runReader) signal(place string, keys *signalKeys) (idms.Signal, error) {
	in := &r.file.Instrument
	switch {
	case given(keys.Ratio.q) == (keys.Trace != ""):
		return idms.Signal{}, r.fault(place, errors.New("give one of ratio and trace"))
	case keys.Trace == "" && keys.Window != window{}:
		return idms.Signal{}, r.fault(place, errors.New("a window needs a trace: remove it"))
	case keys.Trace == "":
		return idms.Signal{Ratio: keys.Ratio.q}, nil
	}
	if err := require(key{"dead_time", in.DeadTime.q}, key{"background_201", in.Background201.q}, key{"background_202", in.Background202.q}); err != nil {
		return idms.Signal{}, r.fault("[instrument]", fmt.Errorf("%w, and a trace needs it: write zero if the rates are corrected already", err))
	}
	name := r.env.Beside(r.request.File, keys.Trace)
	points, err := r.readTrace(name)
	if err != nil {
		return idms.Signal{}, err
	}
	r.traces = append(r.traces, shownTrace{place, name.Base(), points, keys.Window})
	signal := idms.Signal{Trace: []idms.Counts{}}
	for _, p := range points {
		if keys.Window.holds(p.Time) {
			signal.Trace = append(signal.Trace, p)
		}
	}
	if len(signal.Trace) < idms.MinTracePoints {
		return signal, r.fault(place, fmt.Errorf("%s runs from %.6g to %.6g s and has %d point(s) in the window, which needs %d",
			name.Base(), points[0].Time, points[len(points)-1].Time, len(signal.Trace), idms.MinTracePoints))
	}
	return signal, nil
}

func (r *runReader) readTrace(name job.File) ([]idms.Counts, error) {
	t, err := r.env.ReadTable(name, r.request.TableOptions, traceTimeColumn, column201, column202)
	if err != nil {
		return nil, err
	}
	if r.points += len(t.Rows); r.points > maxTracePoints {
		return nil, t.Errorf("the traces have more than the limit of %d points in all", maxTracePoints)
	}
	preamble := r.preamble(name)
	if notPerSecond.MatchString(t.Header(column201)+t.Header(column202)) || strings.Contains(preamble, "vs time,counts") {
		return nil, t.Errorf("the intensities are not in counts per second, which the dead-time correction needs: export them as cps")
	}
	if strings.Contains(preamble, "qtegra") && r.file.Instrument.DeadTime.q.Value > 0 {
		r.base.Warn("Qtegra can export rates that are already corrected for dead time; if these are, set dead_time to zero, with its uncertainty, or it counts twice")
	}
	points := make([]idms.Counts, len(t.Rows))
	var origin float64
	for i, row := range t.Rows {
		instant, errTime := row.Time(traceTimeColumn)
		rate201, err201 := row.Number(column201)
		rate202, err202 := row.Number(column202)
		if err := cmp.Or(errTime, err201, err202); err != nil {
			return nil, err
		}
		if i == 0 && instant.Dated {
			origin = instant.Seconds
		}
		points[i] = idms.Counts{Time: unit.Second(instant.Seconds - origin), Rate201: rate201, Rate202: rate202}
	}
	return points, nil
}

// preamble returns the start of an export in lower case, where the software
// names itself and the unit. Dropping zero bytes makes UTF-16 readable.
func (r *runReader) preamble(name job.File) string {
	file, err := r.env.Files.Open(name)
	if err != nil {
		return "" // it has just been read as a table
	}
	defer func() { _ = file.Close() }() // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, 2048))
	return strings.ToLower(string(bytes.ReplaceAll(head, []byte{0}, nil)))
}

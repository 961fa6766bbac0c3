package chain

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
)

// The limits on a comparison.
const (
	maxChannels = 16
	maxSources  = 1000
	maxLevels   = 500
)

var (
	concentrations = []unit.Dimension{unit.Concentration}

	sourceColumn = &table.Column{Name: "source", Kind: table.Text, Required: true,
		Aliases: []string{"name", "stream", "sample", "generator", "gas", "label", "type"}}
	channelColumn  = &table.Column{Name: "channel", Kind: table.Text, Aliases: []string{"trap", "cartridge"}}
	setpointColumn = &table.Column{Name: "setpoint", Kind: table.Number, Dimensions: concentrations,
		Aliases: []string{"setpoint candidate", "candidate setpoint", "nominal", "setting"}}
	standardColumn = &table.Column{Name: "reference_concentration", Kind: table.Number, Dimensions: concentrations,
		Aliases: []string{"reference value", "cref"}}
	settingColumn = &table.Column{Name: "reference_setpoint", Kind: table.Number, Dimensions: concentrations,
		Aliases: []string{"setpoint reference", "reference setting"}}
)

// comparisonLog is an analyzer's log. A reading's Row is its index in rows.
type comparisonLog struct {
	timeline
	rows     []table.Row
	invalid  []int
	channels []loggedChannel
	// uncertainties holds that of each row's reference concentration, if stated.
	uncertainties []unit.KgPerM3
	// ignored holds the sources that no label names. They take part in finding
	// the sets, as a second candidate would, but get no result.
	ignored map[string]bool
}

type loggedChannel struct {
	name    string
	raw     []calibration.Reading
	settled []calibration.Reading
	calibration.Brackets
}

// origin is what the text of a source says about its readings.
type origin struct {
	role               calibration.Role
	candidate, channel string
	ignored            bool
}

// classifier tells the origin of a source from the user's labels.
type classifier struct {
	request *compareRequest
	pattern *regexp.Regexp
	known   map[string]origin
	names   spellings
}

func newClassifier(request *compareRequest) (*classifier, error) {
	c := &classifier{request: request, known: map[string]origin{}, names: spellings{}}
	if request.ChannelPattern == "" {
		return c, nil
	}
	var err error
	if c.pattern, err = regexp.Compile(request.ChannelPattern); err != nil || c.pattern.NumSubexp() != 1 {
		return nil, job.Invalid("channel-pattern", "%q is not a regular expression with one group: write it like 'Stream \\d([AB])'", request.ChannelPattern)
	}
	return c, nil
}

func (c *classifier) classify(row table.Row) (origin, error) {
	source := row.Text(sourceColumn)
	if o, ok := c.known[source]; ok {
		return o, nil
	}
	if len(c.known) == maxSources {
		return origin{}, row.Errorf(sourceColumn, "there are more than the limit of %d different sources", maxSources)
	}
	name, channel := source, ""
	if c.pattern != nil {
		at := c.pattern.FindStringSubmatchIndex(source)
		if at == nil || at[2] < 0 {
			return origin{}, row.Errorf(sourceColumn, "--channel-pattern finds no channel in %.60q: change the pattern, or mark the row as not valid", source)
		}
		name, channel = source[:at[2]]+source[at[3]:], source[at[2]:at[3]]
	}
	name = c.names.of(name)
	matches := c.matches(strings.ToLower(source), name)
	switch {
	case len(matches) > 1:
		return origin{}, row.Errorf(sourceColumn, "%.60q fits more than one of the labels for reference, candidate and zero: give labels that tell them apart", source)
	case len(matches) == 0 && (c.request.CandidateLabels == nil || source == ""):
		return origin{}, row.Errorf(sourceColumn,
			"%.60q is none of reference, candidate and zero: name the analyzer's own labels with --reference-label, --candidate-label and --zero-label", source)
	case len(matches) == 0:
		matches = []origin{{role: calibration.CandidateGas, candidate: name, ignored: true}}
	}
	matches[0].channel = channel
	c.known[source] = matches[0]
	return matches[0], nil
}

// matches tries the user's labels, and the usual words only if none of those fits.
func (c *classifier) matches(source, name string) []origin {
	var labelled, usual []origin
	for role, labels := range [][]string{calibration.ReferenceGas: c.request.ReferenceLabels, calibration.CandidateGas: c.request.CandidateLabels, calibration.ZeroGas: c.request.ZeroLabels} {
		o := origin{role: calibration.Role(role)}
		for _, label := range labels {
			if o.role == calibration.CandidateGas {
				o.candidate = label
			}
			if strings.Contains(source, strings.ToLower(label)) && !slices.Contains(labelled, o) {
				labelled = append(labelled, o)
			}
		}
		if labels == nil && strings.Contains(source, [...]string{"ref", "cand", "zero"}[role]) {
			if o.role == calibration.CandidateGas {
				o.candidate = name
			}
			usual = append(usual, o)
		}
	}
	if labelled != nil {
		return labelled
	}
	return usual
}

// remark warns of sources that were passed over, or that may be channels.
func (c *classifier) remark(base *report.Base, channels int) {
	var ignored, references []string
	for source, o := range c.known {
		if o.ignored {
			ignored = append(ignored, source)
		} else if o.role == calibration.ReferenceGas {
			references = append(references, strings.ToLower(source))
		}
	}
	some := func(names []string) []string { return names[:min(6, len(names))] }
	if slices.Sort(ignored); ignored != nil {
		base.Warnf("%d source(s) fit no label and get no result: %.60q", len(ignored), some(ignored))
	}
	if references = slices.Compact(slices.Sorted(slices.Values(references))); len(references) > channels {
		base.Warnf("the sources %.60q are all read as the same reference: if they are channels, separate them with --channel-pattern", some(references))
	}
}

// read takes the valid rows of the table, with concentrations at the given
// conditions. A concentration without a unit is taken in the implied one.
func (l *comparisonLog) read(request *compareRequest, implied unit.Unit, at unit.Conditions) error {
	sources, err := newClassifier(request)
	if err != nil {
		return err
	}
	if l.rows, l.invalid, err = validRows(l.table); err != nil {
		return err
	}
	l.uncertainties, l.ignored = make([]unit.KgPerM3, len(l.rows)), map[string]bool{}
	var backward []int
	for i, row := range l.rows {
		o, err := sources.classify(row)
		if err != nil {
			return err
		}
		reading := calibration.Reading{Row: i, Role: o.role, Candidate: o.candidate}
		if err := l.fill(&reading, request, implied, at); err != nil {
			return err
		}
		l.ignored[o.candidate] = o.ignored
		channel, err := l.channel(row, cmp.Or(o.channel, row.Text(channelColumn)))
		if err != nil {
			return err
		}
		if n := len(channel.raw); n > 0 && reading.Time < channel.raw[n-1].Time {
			backward = append(backward, row.Line)
		}
		channel.raw = append(channel.raw, reading)
	}
	slices.SortFunc(l.channels, func(a, b loggedChannel) int { return strings.Compare(a.name, b.name) })
	sources.remark(l.base, len(l.channels))
	if backward != nil {
		l.base.Warnf("the time steps back on %s: check for repeated rows; the readings are used in order of time", listLines(backward))
	}
	return nil
}

func (l *comparisonLog) channel(row table.Row, name string) (*loggedChannel, error) {
	i := slices.IndexFunc(l.channels, func(c loggedChannel) bool { return strings.EqualFold(c.name, name) })
	switch {
	case i >= 0:
		return &l.channels[i], nil
	case len(l.channels) == maxChannels:
		return nil, row.Errorf(nil, "there are more than the limit of %d channels", maxChannels)
	case len(l.channels) > 0 && (name == "" || l.channels[0].name == ""):
		return nil, row.Errorf(channelColumn, "some rows name a channel and others none: name it in every row")
	}
	l.channels = append(l.channels, loggedChannel{name: name})
	return &l.channels[len(l.channels)-1], nil
}

func (l *comparisonLog) fill(r *calibration.Reading, request *compareRequest, implied unit.Unit, at unit.Conditions) (err error) {
	row := l.rows[r.Row]
	if r.Time, err = l.next(row); err != nil {
		return err
	}
	if r.Response, err = row.Number(responseColumn); err != nil || r.Role == calibration.ZeroGas {
		return err
	}
	setting := setpointColumn
	if r.Role == calibration.ReferenceGas && !row.Empty(settingColumn) {
		setting = settingColumn
	}
	if r.Setpoint, _, err = l.concentration(row, setting, implied, at); err != nil {
		return err
	}
	if given(request.Setpoint) && r.Role == calibration.CandidateGas {
		r.Setpoint, _ = restated(request.Setpoint, at)
	}
	r.Standard, l.uncertainties[r.Row], err = l.concentration(row, standardColumn, implied, at)
	return err
}

func (l *comparisonLog) concentration(row table.Row, c *table.Column, implied unit.Unit, at unit.Conditions) (value, u unit.KgPerM3, err error) {
	if row.Empty(c) {
		return 0, 0, nil
	}
	q, err := row.Quantity(c)
	switch {
	case err != nil:
		return 0, 0, err
	case q.Value < 0:
		return 0, 0, row.Errorf(c, "a concentration cannot be negative")
	case q.Unit == pure && implied.IsZero():
		return 0, 0, row.Errorf(c, "%s has no unit: write one in the header, as in \"%s [ug/m3]\", or use --column-unit %s=ug/m3", row.Text(c), c.Name, c.Name)
	case q.Unit == pure:
		q.Unit = implied
		l.base.Warn(fmt.Sprintf("the column %q has no unit of concentration, and is read in %s like the reference", l.table.Header(c), report.Symbol(implied.String())))
	}
	value, u = restated(q, at)
	return unit.KgPerM3(report.Tidy(float64(value))), u, nil
}

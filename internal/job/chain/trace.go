package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/report/figure"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

const maxCertificates = 200

type traceRequest struct {
	Certificates []job.File    `flag:"certificate" is:"positional,required" help:"the certificates (.json) of the chain, in any order"`
	On           time.Time     `flag:"on" help:"the day on which the chain must hold (today if left out)"`
	At           unit.Quantity `flag:"at" is:"positive,exact" dim:"concentration" help:"the setpoint at which to show the uncertainty (the last certificate's middle level)"`
}

func traceJob() job.Job {
	return job.Define(job.Info{
		Name: "trace", Title: "Trace a chain", Page: job.ChainPage,
		Summary: "Check a chain of certificates, and show how its uncertainty grows",
		Details: "The chain fails if a link is missing, altered or expired. A hash shows that a\nfile was altered; it does not show who wrote it.",
		Example: job.Args("certificate", "examples/chain/prime.json", "certificate", "examples/chain/vendor.json",
			"certificate", "examples/chain/field.json", "on", "2026-06-01"),
	}, runTrace)
}

// TracedCertificate is one certificate of a chain.
type TracedCertificate struct {
	File       string `json:"file"`
	Method     string `json:"method"`
	Device     string `json:"device,omitempty"`
	Number     string `json:"number,omitempty"`
	Date       string `json:"date"`
	ValidUntil string `json:"valid_until,omitempty"`
	Digest     string `json:"digest"`
	Parent     string `json:"parent,omitempty" doc:"the digest of the reference's certificate"`
	Depth      int    `json:"depth" doc:"the number of links above this one"`
	// Setpoint is the wanted one, or the nearest level if that is not covered.
	Setpoint      *report.Quantity    `json:"setpoint,omitempty"`
	Concentration *report.Quantity    `json:"concentration,omitempty"`
	Conditions    unit.Conditions     `json:"reference_conditions"`
	Relative      *float64            `json:"relative_U_percent" doc:"k = 2; null if not stated"`
	Added         *float64            `json:"added_U_percent,omitempty" doc:"in quadrature to the parent's"`
	NotStated     []string            `json:"not_stated,omitempty" doc:"components of uncertainty that are left out"`
	Faults        []certificate.Fault `json:"faults"`
	Pass          bool                `json:"pass"`

	record *certificate.Record
	parent int // index in the chain, or -1
}

// TraceResult is a chain of certificates, each after its parent.
type TraceResult struct {
	Chain []TracedCertificate `json:"chain"`
	On    string              `json:"on"`
	Note  string              `json:"note"`
	report.Base
}

func runTrace(env *job.Env, request *traceRequest) (*TraceResult, error) {
	if len(request.Certificates) > maxCertificates {
		return nil, job.Invalid("certificate", "%d certificates are more than the limit of %d", len(request.Certificates), maxCertificates)
	}
	var documents []certificate.Document
	for _, name := range request.Certificates {
		c, err := env.ReadCertificate(name)
		if err != nil {
			return nil, err
		}
		documents = append(documents, c)
	}
	on := cmp.Or(request.On, env.Today)
	r := &TraceResult{On: on.Format(time.DateOnly), Base: report.Base{Pass: new(true)},
		Note: "Hashes show alteration, not authorship: anyone can write a consistent chain. Get the first certificate's digest from its issuer."}
	position := map[int]int{-1: -1}
	for i, step := range certificate.Trace(documents, on) {
		d := &documents[step.Document]
		position[step.Document] = i
		link := TracedCertificate{
			File: request.Certificates[step.Document].Base(), Method: d.Record.Method, Device: d.Record.Device, Number: d.Record.Number,
			Date: d.Record.Date, ValidUntil: d.Record.ValidUntil, Digest: d.Digest, Depth: step.Depth, Conditions: d.Record.Reference,
			Faults: append([]certificate.Fault{}, step.Faults...), Pass: step.Faults == nil, record: &d.Record, parent: position[step.Parent],
		}
		if link.NotStated = d.NotStated; len(link.NotStated) > 0 {
			r.Warnf("the uncertainty of %s leaves out what was not stated: %s", link.File, strings.Join(link.NotStated, ", "))
		}
		if d.Record.Parent != nil {
			link.Parent = d.Record.Parent.Digest
		}
		r.Chain, *r.Pass = append(r.Chain, link), *r.Pass && link.Pass
	}
	r.followUncertainty(request.At)
	r.remark()
	return r, nil
}

func (r *TraceResult) followUncertainty(at unit.Quantity) {
	var setpoint float64
	if levels := r.Chain[len(r.Chain)-1].record.Levels; len(levels) > 0 {
		setpoint = levels[len(levels)/2].Setpoint
	}
	for i := range r.Chain {
		link := &r.Chain[i]
		if given(at) {
			c, _ := restated(at, link.Conditions)
			setpoint = report.Tidy(micrograms.FromSI(float64(c)))
		}
		level := certificate.Level{Setpoint: setpoint}
		var err error
		if level.Value, level.U, err = link.record.At(setpoint); err != nil {
			if len(link.record.Levels) == 0 {
				continue
			}
			level = slices.MinFunc(link.record.Levels, func(a, b certificate.Level) int {
				return cmp.Compare(math.Abs(a.Setpoint-setpoint), math.Abs(b.Setpoint-setpoint))
			})
			if given(at) {
				r.Warnf("%s does not cover %.6g µg/m³, so its level at %.6g µg/m³ is shown", link.File, setpoint, level.Setpoint)
			}
		}
		if !(level.Value > 1e-30 && level.Value < 1e30 && level.U < 1e30) {
			continue // only an altered certificate holds such a level
		}
		link.Setpoint, link.Concentration = new(report.Value(level.Setpoint, certificate.Unit)), new(report.Value(level.Value, certificate.Unit).WithU(level.U))
		if level.U <= 0 {
			continue
		}
		link.Relative = new(200 * level.U / level.Value)
		if link.parent >= 0 {
			if above := r.Chain[link.parent].Relative; above != nil && *above <= *link.Relative {
				link.Added = new(math.Sqrt((*link.Relative - *above) * (*link.Relative + *above)))
			}
		}
	}
}

func (r *TraceResult) remark() {
	roots := 0
	for _, link := range r.Chain {
		if link.Parent == "" {
			if roots++; link.Method != "idms" {
				r.Warnf("the chain starts at %s, which rests on stated values: their traceability cannot be checked here", link.File)
			}
		}
		if link.ValidUntil == "" {
			r.Warnf("%s states no expiry, so its age is not checked", link.File)
		}
		if link.Relative == nil {
			r.Warnf("%s states no uncertainty", link.File)
		}
	}
	if roots > 1 {
		r.Warnf("the certificates form %d separate chains", roots)
	}
}

func (l *TracedCertificate) status() string {
	var kinds []string
	for _, fault := range l.Faults {
		kinds = append(kinds, string(fault.Kind))
	}
	return cmp.Or(strings.Join(kinds, ", "), "holds")
}

// Document implements report.Result.
func (r *TraceResult) Document() report.Document {
	doc := report.Document{Title: "Traceability chain", Subtitle: "Checked for " + r.On + "."}
	links := report.Table{Main: true, Columns: []report.Column{{Name: "certificate"}, {Name: "method"}, {Name: "setpoint", Unit: certificate.Unit},
		{Name: "delivers", Unit: certificate.Unit}, {Name: "U", Unit: "%"}, {Name: "added", Unit: "%"}, {Name: "valid until"}, {Name: "status"}}}
	var faults []string
	var digests report.Facts
	for _, l := range r.Chain {
		var setpoint, value report.Cell
		if l.Setpoint != nil {
			setpoint, value = report.Number(l.Setpoint.Value, 4), l.Concentration.ValueCell()
		}
		name := l.File
		if l.Depth > 0 {
			name = strings.Repeat("· ", min(l.Depth, 8)) + name
		}
		links.Add(report.Text(name), report.Text(l.Method), setpoint, value, cmp.Or(optional(l.Relative, report.Fixed, 2), report.Text(notStated)),
			optional(l.Added, report.Fixed, 2), report.Text(cmp.Or(l.ValidUntil, notStated)), report.Text(l.status()))
		links.Flag(!l.Pass)
		for _, fault := range l.Faults {
			faults = append(faults, l.File+": "+fault.Reason+".")
		}
		digests = append(digests, report.Stated(l.File, fmt.Sprintf("%s, issued %s, at %s. Digest %s", cmp.Or(l.Device, "Unnamed device"), l.Date, l.Conditions, l.Digest)))
	}
	doc.Verdict = cmp.Or(strings.Join(faults, " "), fmt.Sprintf("No link of the %d is missing, altered or expired.", len(r.Chain)))
	if first, last := r.Chain[0], r.Chain[len(r.Chain)-1]; first.Relative != nil && last.Relative != nil && *r.Pass && last.Depth == len(r.Chain)-1 {
		doc.Headline = report.Facts{percentFact("U at the first link", *first.Relative), percentFact("U at the last link", *last.Relative)}
	}
	doc.Add("Chain", report.Figure{Caption: "Each certificate stands below that of its reference.", Drawing: r.diagram()}, links,
		report.Paragraph("U is the relative expanded uncertainty (k = 2). Added is what a link adds in quadrature to the one above."))
	doc.Add("Growth of the uncertainty", r.growth())
	doc.Add("Certificates", digests, report.Paragraph(r.Note))
	return doc
}

func (r *TraceResult) diagram() figure.Diagram {
	var d figure.Diagram
	nodeOf := make([]int, len(r.Chain))
	for i, l := range r.Chain {
		from := -1
		if l.parent >= 0 {
			from = nodeOf[l.parent]
		} else if p := l.record.Parent; p != nil {
			from = len(d.Nodes)
			d.Nodes = append(d.Nodes, figure.Node{Title: cmp.Or(p.Device, p.Number, "Reference"), Lines: []string{"missing"}, Ink: figure.Alert})
		}
		node := figure.Node{Title: cmp.Or(l.Device, l.File), Ink: figure.Good,
			Lines: []string{fmt.Sprintf("%s, %s, valid until %s", l.Method, l.Date, cmp.Or(l.ValidUntil, "("+notStated+")"))}}
		if l.Relative != nil {
			node.Lines = append(node.Lines, fmt.Sprintf("U = %.2f %% at %.4g µg/m³", *l.Relative, l.Setpoint.Value))
		}
		if !l.Pass {
			node.Ink, node.Lines = figure.Alert, append(node.Lines, l.status())
		}
		nodeOf[i], d.Nodes = len(d.Nodes), append(d.Nodes, node)
		if from >= 0 {
			d.Edges = append(d.Edges, figure.Edge{From: from, To: nodeOf[i], Label: fmt.Sprintf("digest %.12s", l.Parent)})
		}
	}
	return d
}

func (r *TraceResult) growth() report.Figure {
	var series []figure.Series
	top := 0.0
	for _, l := range r.Chain[:min(8, len(r.Chain))] {
		s := figure.Series{Name: cmp.Or(l.Device, l.File)}
		add := func(setpoint, value, u float64) {
			if relative := 200 * u / value; relative > 0 && relative < 1e6 {
				s.Points, top = append(s.Points, figure.Point{X: setpoint, Y: relative}), max(top, relative)
			}
		}
		if c := l.record.Curve; c != nil {
			s.Style = figure.Line
			for i := range 41 {
				x := c.Min + (c.Max-c.Min)*float64(i)/40
				if value, u, err := l.record.At(x); err == nil {
					add(x, value, u)
				}
			}
		} else {
			for _, level := range l.record.Levels {
				add(level.Setpoint, level.Value, level.U)
			}
		}
		series = append(series, s)
	}
	if top == 0 {
		return report.Figure{}
	}
	return report.Figure{Caption: "Relative expanded uncertainty (k = 2) over the range of each certificate, for up to eight.", Drawing: figure.Plot{
		X: figure.Axis{Label: report.Labelled("Setpoint", certificate.Unit)}, Y: figure.Axis{Label: "U (%)", Max: 1.15 * top}, Series: series}}
}

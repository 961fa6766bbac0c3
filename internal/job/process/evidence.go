package process

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// MixtureBasis is what a result rests on.
type MixtureBasis struct {
	Model        string              `json:"model"`
	Reference    unit.Conditions     `json:"reference_conditions" doc:"of Sm3, as ideal gas"`
	Components   []MixtureComponent  `json:"components"`
	Interactions []PairInteraction   `json:"interactions"`
	KijAt        report.Quantity     `json:"kij_temperature" doc:"the temperature at which each k_ij is quoted"`
	Sources      []provenance.Record `json:"sources"`

	severalTemperatures bool
}

// MixtureComponent is the constants that were used for one component.
type MixtureComponent struct {
	Name      string           `json:"name"`
	CAS       string           `json:"cas,omitempty"`
	Tc        report.Quantity  `json:"Tc"`
	Pc        report.Quantity  `json:"pc"`
	Omega     float64          `json:"omega"`
	MolarMass *report.Quantity `json:"molar_mass,omitempty"`
	Groups    string           `json:"groups"`
	Source    string           `json:"source"`
}

// PairInteraction is one k_ij with its origin. In a pair with mercury, that is A.
type PairInteraction struct {
	A        string  `json:"a"`
	B        string  `json:"b"`
	Kij      float64 `json:"kij"`
	Source   string  `json:"source"`
	Evidence string  `json:"evidence" doc:"measured, extrapolated, predicted, other model, assumed or user; the weakest over the result's temperatures"`
	Caution  string  `json:"caution,omitempty"`

	withMercury bool
}

// survey gathers what the warnings need to know about the states of a result.
type survey struct {
	mixture                                     *mixture.Mixture
	first, coldest, hottest                     unit.Kelvin
	present                                     []bool
	mercury, aqueous, mixed                     bool // mixed: an aqueous phase beside another fluid
	frozen, twoOils, unexercised, denseNitrogen bool
}

const nitrogenCAS = "7727-37-9"

func newSurvey(m *mixture.Mixture, states ...partition.Equilibrium) *survey {
	s := &survey{mixture: m, present: make([]bool, m.Len())}
	for _, e := range states {
		if len(e.Phases) == 0 {
			continue
		}
		if s.first == 0 {
			s.first, s.coldest, s.hottest = e.Temperature, e.Temperature, e.Temperature
		}
		s.coldest, s.hottest = min(s.coldest, e.Temperature), max(s.hottest, e.Temperature)
		s.mercury = s.mercury || e.Mercury > 0
		s.unexercised = s.unexercised || e.Temperature < 120 || e.Temperature > 600 || e.Pressure < 0.1e5 || e.Pressure > 300e5
		for k, p := range e.Phases {
			s.aqueous = s.aqueous || p.Kind == partition.Aqueous
			s.mixed = s.mixed || p.Kind == partition.Aqueous && k > 0 && e.Phases[0].Kind != partition.Aqueous
			s.frozen = s.frozen || p.Kind == partition.Aqueous && e.Temperature < unit.ZeroCelsius
			s.twoOils = s.twoOils || k > 0 && p.Kind == partition.Oil && e.Phases[k-1].Kind == partition.Oil
			for i, x := range p.Composition {
				s.present[i] = s.present[i] || x > 0
				s.denseNitrogen = s.denseNitrogen || x > 0.5 && p.Kind == partition.Gas && e.Pressure > 5e5 && m.Component(i).CAS == nitrogenCAS
			}
		}
	}
	return s
}

// basisOf describes the model behind some states, and warns of its weak points.
func basisOf(m *mixture.Mixture, base *report.Base, states ...partition.Equilibrium) MixtureBasis {
	s := newSurvey(m, states...)
	b := MixtureBasis{Model: string(m.Model()), Reference: standard, KijAt: celsius(s.first), Interactions: []PairInteraction{},
		Sources: sourcesOf(m.Model(), s.coldest < mercury.TriplePoint), severalTemperatures: s.coldest != s.hottest}
	var cautions, adjusted []string
	affected := map[string][]string{}
	for i := range m.Len() {
		c := m.Component(i)
		b.Components = append(b.Components, describeComponent(c))
		if c.CAS != "" && c.Source == ownConstants && m.Model() != mixture.Plain {
			adjusted = append(adjusted, c.Name)
		}
		for j := range i {
			if !s.present[i] || !s.present[j] {
				continue
			}
			pair, caution := s.interaction(j, i)
			b.Interactions = append(b.Interactions, pair)
			if len(affected[caution]) == 0 && caution != "" {
				cautions = append(cautions, caution)
			}
			affected[caution] = append(affected[caution], pair.A+"/"+pair.B)
		}
	}
	for _, caution := range cautions {
		base.Warnf("k_ij of %s: %s", list(affected[caution]), caution)
	}
	if len(adjusted) > 0 {
		base.Warnf("%s: your constants are combined with the built-in groups and k_ij, which belong to other constants", list(adjusted))
	}
	s.warn(base)
	return b
}

func describeComponent(c mixture.Component) MixtureComponent {
	d := MixtureComponent{Name: c.Name, CAS: c.CAS, Tc: report.Value(float64(c.CriticalTemperature), "K"), Pc: bar(c.CriticalPressure),
		Omega: c.AcentricFactor, Groups: c.Groups.String(), Source: c.Source}
	if c.MolarMass > 0 {
		d.MolarMass = new(report.Value(1e3*float64(c.MolarMass), "g/mol"))
	}
	return d
}

// interaction describes a pair, and returns what a warning must say of it.
func (s *survey) interaction(i, j int) (pair PairInteraction, warning string) {
	m := s.mixture
	if j == m.Mercury() {
		i, j = j, i
	}
	k, origin := m.Interaction(i, j, s.first)
	for _, t := range []unit.Kelvin{s.coldest, s.hottest} {
		_, there := m.Interaction(i, j, t)
		if there.Evidence == mixture.Assumed || there.Evidence == mixture.Extrapolated {
			origin.Evidence = there.Evidence
		}
		if len(there.Caution) > len(origin.Caution) {
			origin.Caution = there.Caution
		}
	}
	pair = PairInteraction{m.Component(i).Name, m.Component(j).Name, k, origin.Source, string(origin.Evidence), origin.Caution, i == m.Mercury()}
	switch {
	case pair.withMercury && m.Component(j).IsWater() && !s.aqueous && origin.Evidence != mixture.Assumed:
		return pair, "" // a little vapor hardly affects mercury
	case origin.Evidence == mixture.Extrapolated:
		return pair, strings.TrimSuffix("used outside the temperatures of the measurements; "+origin.Caution, "; ")
	}
	return pair, origin.Caution
}

func (s *survey) warn(base *report.Base) {
	switch recommended := s.mixture.Model() == mixture.Recommended; {
	case !s.mercury:
	case recommended && s.coldest < mercury.LowestCheckedTemperature:
		base.Warnf("the vapor pressure of solid mercury is used down to %.4g K, and has been checked only down to %g K", s.coldest, mercury.LowestCheckedTemperature)
	case !recommended && s.coldest < mercury.TriplePoint:
		base.Warnf("mercury freezes at %.2f °C, but the %s model has no solid: it takes a supercooled liquid, which overstates the solubility", mercury.TriplePoint.Celsius(), s.mixture.Model())
	}
	if s.mixed && s.mixture.Model() != mixture.Plain {
		base.Warn("this model has no term for hydrogen bonds: do not rely on the traces of hydrocarbon in the aqueous phase, or of water in the oil")
	}
	if s.denseNitrogen && s.mercury && s.mixture.Model() == mixture.Recommended {
		base.Warn("in compressed nitrogen this model dissolves more mercury than the ab initio virial coefficients of hgkit vapor do, by about 0.45 % per bar at 20 °C")
	}
	if s.frozen {
		base.Warn("an aqueous phase below 0 °C is treated as a liquid: ice and hydrates are not modeled")
	}
	if s.twoOils {
		base.Warn("the model gives more than one oil phase; in a cold fluid, one of them may really be frozen heavy ends or CO2, which are not modeled")
	}
	if s.unexercised {
		base.Warn("a state lies outside 120 to 600 K and 0.1 to 300 bar, the range over which the flash is tested")
	}
}

// addTo ends a document with the evidence, the constants and the sources.
func (b *MixtureBasis) addTo(doc *report.Document) {
	pairs := report.Table{Columns: []report.Column{{Name: "pair"}, {Name: "k_ij"}, {Name: "evidence"}, {Name: "source"}}}
	var grades, notes []string
	routine := 0
	for _, mercuryFirst := range []bool{true, false} {
		for _, p := range b.Interactions {
			switch {
			case p.withMercury != mercuryFirst:
			case !p.withMercury && p.Evidence != string(mixture.Given) && (p.Caution == "" || p.Kij == 0):
				routine++
			default:
				pairs.Add(report.Text(p.A+"/"+p.B), report.Fixed(p.Kij, 4), report.Text(p.Evidence), report.Text(p.Source))
				pairs.Flag(p.Evidence == string(mixture.Assumed))
				if !slices.Contains(grades, p.Evidence) {
					grades, notes = append(grades, p.Evidence), append(notes, evidenceMeaning[mixture.Evidence(p.Evidence)])
				}
			}
		}
	}
	switch {
	case routine > 0 && b.Model == string(mixture.Plain):
		notes = append(notes, fmt.Sprintf("The other %d pairs are 0.", routine))
	case routine > 0:
		notes = append(notes, fmt.Sprintf("The other %d pairs are predicted by E-PPR78, or are 0 where a warning says so; the JSON output lists them.", routine))
	}
	if b.severalTemperatures && len(pairs.Rows) > 0 {
		notes = append(notes, "The evidence is the weakest over all temperatures of the result.")
	}
	doc.Add("Interaction parameters at "+short(b.KijAt), pairs, report.Paragraph(strings.Join(notes, " ")))
	own := report.Table{Columns: []report.Column{{Name: "component"}, {Name: "Tc", Unit: "K"}, {Name: "pc", Unit: "bar"}, {Name: "omega"}, {Name: "groups"}}}
	for _, c := range b.Components {
		if c.Source == ownConstants {
			own.Add(report.Text(c.Name), report.Exact(c.Tc.Value), report.Exact(c.Pc.Value), report.Exact(c.Omega), report.Text(c.Groups))
		}
	}
	doc.Add("Components with your constants", own)
	doc.Add("Sources", report.Sources(b.Sources...))
}

var evidenceMeaning = map[mixture.Evidence]string{
	mixture.Measured:     "Measured: fitted to measurements on this pair.",
	mixture.Extrapolated: "Extrapolated: fitted to measurements at other temperatures.",
	mixture.Predicted:    "Predicted: from groups fitted to other molecules.",
	mixture.PeerModel:    "Other model: taken from NeqSim, and not checked against any measurement.",
	mixture.Assumed:      "Assumed: no parameter exists, and a warning says what stands in.",
	mixture.Given:        "User: from your own file.",
}

func celsius(t unit.Kelvin) report.Quantity { return report.Value(t.Celsius(), "C") }
func bar(p unit.Pascal) report.Quantity     { return report.Value(float64(p)/1e5, "bar") }
func ratio(v float64) report.Quantity       { return report.Value(v, "1") }

// short writes a setting to at most six digits.
func short(q report.Quantity) string {
	return strings.TrimSpace(fmt.Sprintf("%.6g %s", q.Value, report.Symbol(q.Unit)))
}

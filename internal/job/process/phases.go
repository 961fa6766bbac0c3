package process

import (
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/mixture"
	"github.com/hgkit/hgkit/thermo/partition"
)

// FluidPhase is one phase at equilibrium.
type FluidPhase struct {
	Kind            string             `json:"kind" doc:"gas, oil, aqueous, mercury-liquid or mercury-solid"`
	Fraction        report.Quantity    `json:"fraction" doc:"of the feed, by mole"`
	Compressibility report.Quantity    `json:"compressibility"`
	MolarMass       *report.Quantity   `json:"molar_mass,omitempty"`
	Composition     map[string]float64 `json:"composition" doc:"mole fractions, under the names of the input"`
	Mercury         *PhaseMercury      `json:"mercury,omitempty" doc:"absent if the fluid has no mercury"`
}

// PhaseMercury is the mercury in one phase.
type PhaseMercury struct {
	MoleFraction  report.Quantity  `json:"mole_fraction"`
	Concentration *report.Quantity `json:"concentration,omitempty" doc:"ug/Sm3 in a gas, else ug/kg; absent if a molar mass is not known"`
	Saturation    report.Quantity  `json:"saturation" doc:"fugacity over that of condensed mercury; 1 is saturated"`
	Share         report.Quantity  `json:"share" doc:"of all the mercury"`
}

func describePhases(m *mixture.Mixture, e partition.Equilibrium) []FluidPhase {
	phases := make([]FluidPhase, len(e.Phases))
	for k, p := range e.Phases {
		d := &phases[k]
		*d = FluidPhase{Kind: string(p.Kind), Fraction: ratio(p.Fraction), Compressibility: ratio(p.Compressibility), Composition: map[string]float64{}}
		for i, x := range p.Composition {
			d.Composition[m.Component(i).Name] = x
		}
		if p.MolarMass > 0 {
			d.MolarMass = new(report.Value(1e3*float64(p.MolarMass), "g/mol"))
		}
		if m.Mercury() >= 0 {
			d.Mercury = &PhaseMercury{ratio(p.Mercury), concentration(p.Mercury, p.Kind == partition.Gas, p.MolarMass), ratio(e.Saturation), ratio(p.MercuryShare)}
		}
	}
	return phases
}

// concentration states mercury as is usual for a gas or for a liquid.
func concentration(x float64, gas bool, molarMass unit.KgPerMol) *report.Quantity {
	switch {
	case gas:
		return new(perStandardVolume(x))
	case molarMass > 0:
		return new(perMass(x, molarMass))
	}
	return nil
}

// kinds names the phases together: "gas+oil".
func kinds(e partition.Equilibrium) string {
	var names []string
	for _, p := range e.Phases {
		names = append(names, string(p.Kind))
	}
	return strings.Join(slices.Compact(names), "+")
}

func phaseTable(phases []FluidPhase) report.Table {
	t := report.Table{Columns: []report.Column{{Name: "phase"}, {Name: "fraction"}, {Name: "Z"}}}
	for k, p := range phases {
		cells := []report.Cell{report.Text(p.Kind), report.Number(p.Fraction.Value, 5), report.Number(p.Compressibility.Value, 4)}
		if hg := p.Mercury; hg != nil {
			if k == 0 {
				t.Columns = append(t.Columns, report.Column{Name: "Hg mole fraction"}, report.Column{Name: "Hg"}, report.Column{Name: "unit"},
					report.Column{Name: "Hg share", Unit: "%"}, report.Column{Name: "saturation", Unit: "%"})
			}
			cells = slices.Concat(cells, []report.Cell{report.Number(hg.MoleFraction.Value, 3)}, concentrationCells(&p),
				[]report.Cell{report.Number(100*hg.Share.Value, 3), report.Number(100*hg.Saturation.Value, 3)})
		}
		t.Add(cells...)
		t.Flag(partition.Kind(p.Kind).IsMercury())
	}
	return t
}

// concentrationCells returns a number and its unit, which differs by phase.
func concentrationCells(p *FluidPhase) []report.Cell {
	c := p.Mercury.Concentration
	if c == nil || partition.Kind(p.Kind).IsMercury() {
		return make([]report.Cell, 2)
	}
	return []report.Cell{report.Number(c.Value, 3), report.Text(c.Unit)}
}

func compositionTable(components []MixtureComponent, phases []FluidPhase) report.Table {
	phases = slices.DeleteFunc(slices.Clone(phases), func(p FluidPhase) bool { return partition.Kind(p.Kind).IsMercury() })
	t := report.Table{Columns: []report.Column{{Name: "component"}}}
	for _, p := range phases {
		t.Columns = append(t.Columns, report.Column{Name: p.Kind})
	}
	for _, c := range components {
		cells := []report.Cell{report.Text(c.Name)}
		for _, p := range phases {
			cells = append(cells, report.Number(p.Composition[c.Name], 4))
		}
		t.Add(cells...)
	}
	return t
}

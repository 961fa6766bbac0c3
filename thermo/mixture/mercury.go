package mixture

import (
	"fmt"
	"math"
	"slices"
)

// Parameters returns the model's mercury–group parameters. Those of KhalifaLue
// are the paper's Table 1. Recommended has CH3 and CH2 refitted to Clever and
// Iwamoto's equation with mercury's true vapor pressure. It leaves out OH and
// CH, which disagree severalfold with the other evidence on alcohols and
// branched alkanes.
func (m Model) Parameters() []GroupParameter {
	shared := []GroupParameter{{groupACH, 7.7506e9, 8.1350e9}, {groupACCH3, 7.5699e9, 7.9629e9}, {groupWater, 9.9037e9, 3.7305e9}}
	switch m {
	case Plain:
		return nil
	case KhalifaLue:
		return append(shared,
			GroupParameter{groupCH3, 8.5137e9, 7.1461e9}, GroupParameter{groupCH2, 7.8864e9, 7.0562e9},
			GroupParameter{groupCH, 10.9143e9, 7.00e9}, GroupParameter{groupOH, 6.5524e9, 5.29903e9})
	default:
		return append(shared, GroupParameter{groupCH3, 8.5029e9, 7.4754e9}, GroupParameter{groupCH2, 7.9011e9, 7.6574e9})
	}
}

func (p GroupParameter) validate() error {
	if !slices.Contains(groupTable().names, p.Group) || p.Group == groupHg || p.Group == groupAromatic {
		return fmt.Errorf("%q is not a group that mercury has parameters with", p.Group)
	}
	if !(p.A >= 1e8 && p.A <= 1e11 && math.Abs(p.B) <= 10*p.A) {
		return fmt.Errorf("group %s has A = %.4g GPa and B = %.4g GPa: A must be from 0.1 to 100 GPa, and B within ten times A", p.Group, p.A/1e9, p.B/1e9)
	}
	return nil
}

// MissingGroupError reports a component that Khalifa and Lue do not cover.
type MissingGroupError struct {
	Component string
	Group     Group // empty if the component has no groups at all
}

func (e *MissingGroupError) Error() string {
	lack := "which has no groups"
	if e.Group != "" {
		lack = "as the paper has no group " + string(e.Group)
	}
	return fmt.Sprintf("the %s model does not cover mercury in %s, %s: use the %s model, or give this k_ij", KhalifaLue, e.Component, lack, Recommended)
}

// MercuryGroups returns the share of each group in c as Khalifa and Lue count
// them: CHaro is ACH, and a Caro with a CH3 is one ACCH3.
func (c Component) MercuryGroups() Groups {
	g, _ := groupsOf(c)
	methyls, aromatic := min(g.count(groupBranched), g.count(groupCH3)), g.count(groupAromatic)
	g = g.plus(groupACCH3, methyls).plus(groupBranched, -methyls).plus(groupCH3, -methyls)
	return g.plus(groupACH, aromatic).plus(groupAromatic, -aromatic).fractions()
}

// hasLongSideChain reports whether a ring carbon may carry more than a methyl.
func hasLongSideChain(c Component) bool {
	return c.Groups.count(groupBranched) > 0 && c.Groups.count(groupCH2)+c.Groups.count(groupCH)+c.Groups.count(groupC) > 0
}

// builtInName returns the catalog's name for c, or "" for a user's component.
func builtInName(c Component) string {
	if i, ok := builtIn().index[fold(c.CAS)]; ok {
		return builtIn().components[i].Name
	}
	return ""
}

func (b *builder) mercuryRule(c Component) (rule, error) {
	if b.mixture.model == KhalifaLue {
		return b.publishedRule(c)
	}
	if r, ok := tabulatedRule(builtInName(c)); ok && !b.extendedTo(c) {
		return r, nil
	}
	_, assumptions := groupsOf(c)
	if hasLongSideChain(c) {
		assumptions = append(assumptions, "each side chain is counted as a methyl on the ring, plus its other groups")
	}
	r := b.groupRule(c)
	for _, e := range c.MercuryGroups() {
		used, ok := b.standIn(e.Group)
		if !ok {
			return zeroRule(fmt.Sprintf("no parameter is known for mercury with group %s, so k_ij is taken as 0", e.Group)), nil
		}
		if used != e.Group {
			assumptions = append(assumptions, fmt.Sprintf("group %s is counted as %s", e.Group, used))
		}
		r.terms = append(r.terms, b.term(e.Count, b.parameters[used]))
	}
	return r.assuming(assumptions), nil
}

// standIn returns g, or its nearest relative that has a mercury parameter.
func (b *builder) standIn(g Group) (Group, bool) {
	for more := true; more; g, more = nearestGroup(g) {
		if g == groupAromatic {
			g = groupACH
		}
		if _, ok := b.parameters[g]; ok {
			return g, true
		}
	}
	return "", false
}

// extendedTo reports whether the caller's parameters bring a tabulated
// component within reach of the group method.
func (b *builder) extendedTo(c Component) bool {
	extended := false
	for _, e := range c.MercuryGroups() {
		if _, ok := b.standIn(e.Group); !ok {
			return false
		}
		extended = extended || slices.Contains(b.fitted, e.Group) && e.Group != groupCH3 && e.Group != groupCH2
	}
	return extended
}

// publishedRule keeps only the mercury–group terms of eq. 22, which is how the
// paper's results follow.
func (b *builder) publishedRule(c Component) (rule, error) {
	switch {
	case len(c.Groups) == 0:
		return rule{}, &MissingGroupError{Component: c.Name}
	case hasLongSideChain(c):
		return rule{}, &MissingGroupError{c.Name, "ACCH2"}
	}
	r := b.groupRule(c)
	for _, e := range c.MercuryGroups() {
		parameter, ok := b.parameters[e.Group]
		if !ok {
			return rule{}, &MissingGroupError{c.Name, e.Group}
		}
		r.terms = append(r.terms, b.term(e.Count, parameter))
	}
	switch {
	case r.Evidence == Given:
	case c.Groups.count(groupOH) > 0:
		r.Caution = "the published OH parameters do not reproduce the paper's own results for alcohols and glycols " +
			"(1.8 ppm in MEG, where it reports 0.058 ppm): use the recommended model"
	case c.Groups.count(groupCH) > 0:
		r.Caution = "the published CH parameters give branched alkanes several times less mercury than normal ones, " +
			"which the paper does not test: use the recommended model"
	}
	return r, nil
}

const (
	refitted = "groups refitted to Clever and Iwamoto"
	// The refit rests on data up to 63 °C, and drifts high well above that.
	refitDriftsAbove = 373.15
	refitDrift       = "the refitted alkane groups run high above 100 °C: at 200 °C they are 44 % above measurements in octane and 64 % in dodecane"
)

// groupRule returns a rule with its origin, and as yet no terms.
func (b *builder) groupRule(c Component) rule {
	r := rule{Origin: Origin{Source: "groups of Khalifa and Lue", Evidence: Predicted}, grouped: true}
	for _, e := range c.MercuryGroups() {
		used, _ := b.standIn(e.Group)
		if slices.Contains(b.fitted, used) {
			r.Origin = Origin{Source: "groups of the user's parameter set", Evidence: Given}
			return r
		}
		if b.mixture.model == Recommended && (used == groupCH3 || used == groupCH2) {
			r.Source = refitted
		}
	}
	switch builtInName(c) {
	case "n-pentane", "n-hexane", "n-heptane", "n-octane", "n-nonane", "n-decane":
		r.Evidence, r.measuredTo = Measured, 336.15
	case "benzene":
		r.Evidence, r.measuredTo = Measured, 313.15
	case "toluene", "o-xylene":
		r.Evidence, r.measuredTo = Measured, 308.15
	case "water":
		r.Evidence, r.measuredTo = Measured, 393.15
		r.Caution = "measurements in water fall into two camps that agree near 20 °C and differ fourfold at 100 °C; " +
			"this model follows the low one (Clever), not the high one (Sanemasa, Andersson)"
	}
	return r
}

// tabulatedRule returns k_ij = k0 + k1·T from NeqSim's database (Equinor,
// Apache-2.0), or the entry of a similar component.
func tabulatedRule(name string) (rule, bool) {
	entry := func(k0, k1 float64, caution string) (rule, bool) {
		return rule{Origin: Origin{"NeqSim", PeerModel, caution}, k0: k0, k1: k1}, true
	}
	borrowed := func(from string) (rule, bool) {
		r, _ := tabulatedRule(from)
		return r.assuming([]string{"no value is known, so that of " + from + " stands in"}), true
	}
	switch name {
	case "methane":
		return entry(0.0549, 0, "")
	case "ethane":
		return entry(0.0867, 0, "")
	case "propane":
		return entry(0.0576, 0, "")
	case "i-butane":
		return entry(0.0415, 0, "")
	case "n-butane":
		return entry(0.073, 0, "")
	case "nitrogen":
		return entry(-0.0168, 0, "")
	case "carbon dioxide":
		return entry(0.3690, 0, "")
	case "cyclohexane":
		return entry(0.0522, 0, "")
	case "methylcyclohexane":
		return entry(0.0266, 0, "")
	case "methanol":
		return entry(0.173418, 0.000925, "")
	case "ethanol":
		return entry(-0.112608, 0.001592, "")
	case "1-propanol":
		return entry(-0.102508, 0.001346, "")
	case "MEG":
		return entry(0.193241, 0.001035, "")
	case "TEG":
		return entry(-0.220924, 0.001693, "NeqSim's value for TEG belongs to other critical constants, so the solubility may be off by a factor of two")
	case "oxygen", "argon":
		return borrowed("nitrogen")
	case "cyclopentane":
		return borrowed("cyclohexane")
	case "isopropanol":
		return borrowed("1-propanol")
	case "DEG":
		meg, _ := tabulatedRule("MEG")
		teg, _ := tabulatedRule("TEG")
		meg.k0, meg.k1 = (meg.k0+teg.k0)/2, (meg.k1+teg.k1)/2
		return meg.assuming([]string{"no value is known, so the mean of those of MEG and TEG stands in"}), true
	}
	return rule{}, false
}

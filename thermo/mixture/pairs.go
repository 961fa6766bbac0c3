package mixture

import (
	"fmt"
	"slices"
	"strings"
)

// builder writes the rule for each pair of a mixture.
type builder struct {
	mixture    *Mixture
	parameters map[Group]energy // mercury with each group
	fitted     []Group          // those that the caller supplied
	indices    map[energy]int
}

func newBuilder(m *Mixture, parameters []GroupParameter) (*builder, error) {
	b := &builder{mixture: m, parameters: map[Group]energy{}, indices: map[energy]int{}}
	if m.model == Plain && len(parameters) > 0 {
		return nil, fmt.Errorf("the %s model takes no group parameters", Plain)
	}
	for _, p := range m.model.Parameters() {
		b.parameters[p.Group] = energy{p.A, p.B}
	}
	for _, p := range parameters {
		if err := p.validate(); err != nil {
			return nil, err
		}
		if slices.Contains(b.fitted, p.Group) {
			return nil, fmt.Errorf("group %s has two sets of parameters", p.Group)
		}
		b.parameters[p.Group] = energy{p.A, p.B}
		b.fitted = append(b.fitted, p.Group)
	}
	return b, nil
}

func (b *builder) term(weight float64, e energy) term {
	i, ok := b.indices[e]
	if !ok {
		i = len(b.mixture.energies)
		b.indices[e] = i
		b.mixture.energies = append(b.mixture.energies, e)
	}
	return term{weight, i}
}

func (b *builder) rule(c, d Component) (rule, error) {
	switch {
	case b.mixture.model == Plain:
		return zeroRule("the srk model sets every pair that is not given to 0"), nil
	case c.IsMercury():
		return b.mercuryRule(d)
	case d.IsMercury():
		return b.mercuryRule(c)
	}
	return b.predictedRule(c, d), nil
}

func zeroRule(caution string) rule {
	return rule{Origin: Origin{Source: "none", Evidence: Assumed, Caution: caution}}
}

// groupsOf returns the groups of c, and what had to be assumed to have any.
func groupsOf(c Component) (groups Groups, assumptions []string) {
	if len(c.Groups) > 0 {
		return c.Groups, nil
	}
	return alkaneGroups(c), []string{c.Name + " has no groups and is taken as a normal alkane of its molar mass"}
}

// predictedRule applies E-PPR78 to a pair without mercury.
func (b *builder) predictedRule(c, d Component) rule {
	first, assumptions := groupsOf(c)
	second, more := groupsOf(d)
	assumptions = append(assumptions, more...)
	if first.count(groupOH)+second.count(groupOH) > 0 {
		return zeroRule("E-PPR78 has no OH group, so k_ij is taken as 0")
	}
	difference := first.fractions()
	for _, e := range second.fractions() {
		difference = difference.plus(e.Group, -e.Count)
	}
	r := rule{Origin: Origin{Source: "E-PPR78", Evidence: Predicted}, grouped: true}
	for i, k := range difference {
		for _, l := range difference[:i] {
			pair, used, ok := findPair(k.Group, l.Group)
			if !ok {
				return zeroRule(fmt.Sprintf("E-PPR78 has no parameter for groups %s and %s, so k_ij is taken as 0", l.Group, k.Group))
			}
			if used != [2]Group{k.Group, l.Group} {
				assumptions = append(assumptions, fmt.Sprintf("E-PPR78 has no %s/%s parameter, so %s/%s stands in", k.Group, l.Group, used[0], used[1]))
			}
			if pair.disputed {
				r.Caution = fmt.Sprintf("copies of the E-PPR78 table disagree on %s/%s", used[0], used[1])
			}
			r.terms = append(r.terms, b.term(-k.Count*l.Count, pair.energy))
		}
	}
	return r.assuming(assumptions)
}

func (r rule) assuming(assumptions []string) rule {
	if len(assumptions) == 0 {
		return r
	}
	if r.Caution != "" {
		assumptions = append(assumptions, r.Caution)
	}
	r.Evidence, r.Caution = Assumed, strings.Join(assumptions, "; ")
	return r
}

// findPair returns the parameters of two groups, or of their nearest relatives.
func findPair(k, l Group) (pair groupPair, used [2]Group, ok bool) {
	for first, more := k, true; more; first, more = nearestGroup(first) {
		for second, more := l, true; more; second, more = nearestGroup(second) {
			used = [2]Group{first, second}
			if pair, ok = groupTable().pairs[used]; ok || first == second {
				return pair, used, true
			}
		}
	}
	return groupPair{}, used, false
}

package mixture

import (
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Group names a structural group as E-PPR78 does: CH3, CH2, CH, C, CHaro,
// Caro, CH2cyclic, CO2 and so on. OH, O (ether) and Hg are added to those.
type Group string

const (
	groupCH3       Group = "CH3"
	groupCH2       Group = "CH2"
	groupCH        Group = "CH"
	groupC         Group = "C"
	groupAromatic  Group = "CHaro"
	groupBranched  Group = "Caro"
	groupFused     Group = "Cfused"
	groupRing      Group = "CH2cyclic"
	groupRingCH    Group = "CHcyclic"
	groupWater     Group = "H2O"
	groupOH        Group = "OH"
	groupEther     Group = "O"
	groupHg        Group = "Hg"
	groupACH       Group = "ACH"   // Khalifa and Lue's name for CHaro
	groupACCH3     Group = "ACCH3" // their group of one Caro and its CH3
	maxGroupsCount       = 1000
)

// GroupCount says how often a group occurs. In a pseudo-component it is an
// average, so it need not be whole.
type GroupCount struct {
	Group Group
	Count float64
}

// Groups is the make-up of a molecule.
type Groups []GroupCount

// ParseGroups reads a list such as "CH3:2 CH2:8". Entries are separated by
// spaces, commas or semicolons, "=" may stand for ":", and a count of one may
// be left out. Khalifa and Lue's ACH and ACCH3 are understood.
func ParseGroups(text string) (Groups, error) {
	text = strings.Join(strings.Fields(strings.NewReplacer("=", ":", ",", " ", ";", " ").Replace(text)), " ")
	var groups Groups
	for entry := range strings.FieldsSeq(strings.NewReplacer(" : ", ":", ": ", ":", " :", ":").Replace(text)) {
		name, number, counted := strings.Cut(entry, ":")
		count, err := strconv.ParseFloat(number, 64)
		if !counted {
			count, err = 1, nil
		}
		if err != nil || !(count > 0 && count <= maxGroupsCount) {
			return nil, fmt.Errorf("%q needs a count above 0 and up to %d: write groups like CH3:2 CH2:8", entry, maxGroupsCount)
		}
		group, err := ParseGroup(name)
		if err != nil {
			return nil, err
		}
		switch group {
		case groupACH:
			groups = groups.plus(groupAromatic, count)
		case groupACCH3:
			groups = groups.plus(groupBranched, count).plus(groupCH3, count)
		default:
			groups = groups.plus(group, count)
		}
	}
	return groups, groups.validate()
}

// ParseGroup reads the name of one group, in any letter case.
func ParseGroup(name string) (Group, error) {
	for _, group := range groupTable().names {
		if fold(string(group)) == fold(name) {
			return group, nil
		}
	}
	return "", fmt.Errorf("%q is not a group: write groups like CH3:2 CH2:8, from %s", name, joinGroups(groupTable().names))
}

func joinGroups(groups []Group) string {
	names := make([]string, len(groups))
	for i, group := range groups {
		names[i] = string(group)
	}
	return strings.Join(names, ", ")
}

// String writes the groups as ParseGroups reads them.
func (g Groups) String() string {
	entries := make([]string, len(g))
	for i, e := range g {
		entries[i] = fmt.Sprintf("%s:%.4g", e.Group, e.Count)
	}
	return strings.Join(entries, " ")
}

func (g Groups) validate() error {
	for _, e := range g {
		switch {
		case !slices.Contains(groupTable().names, e.Group) || e.Group == groupACH || e.Group == groupACCH3:
			return fmt.Errorf("%q is not a group of E-PPR78", e.Group)
		case !(e.Count > 0) || math.IsInf(e.Count, 0):
			return fmt.Errorf("group %s needs a count above 0", e.Group)
		case len(g) > 1 && (e.Group == groupHg || e.Group == groupWater):
			return fmt.Errorf("%s is a whole molecule and cannot be combined with other groups", e.Group)
		}
	}
	return nil
}

func (g Groups) count(group Group) float64 {
	for _, e := range g {
		if e.Group == group {
			return e.Count
		}
	}
	return 0
}

// plus returns a copy of g with count more of the group.
func (g Groups) plus(group Group, count float64) Groups {
	g = slices.Clone(g)
	if i := slices.IndexFunc(g, func(e GroupCount) bool { return e.Group == group }); i >= 0 {
		g[i].Count += count
	} else {
		g = append(g, GroupCount{group, count})
	}
	return slices.DeleteFunc(g, func(e GroupCount) bool { return e.Count == 0 })
}

// fractions returns the α of eq. 22: each group's share of all the groups.
func (g Groups) fractions() Groups {
	total := 0.0
	for _, e := range g {
		total += e.Count
	}
	g = slices.Clone(g)
	for i := range g {
		g[i].Count /= total
	}
	return g
}

// alkaneGroups returns the groups of a normal alkane of the given molar mass.
func alkaneGroups(c Component) Groups {
	const methylene, hydrogen = 14.02658e-3, 2.01588e-3 // kg/mol
	carbons := (float64(c.MolarMass) - hydrogen) / methylene
	return Groups{{groupCH3, 2}}.plus(groupCH2, max(0, carbons-2))
}

// GroupParameter holds A⁰ and B⁰ of eq. 23 for mercury with one group, in Pa.
type GroupParameter struct {
	Group Group
	A, B  float64
}

// energy is A⁰ and B⁰ of a pair of groups, in Pa.
type energy struct{ a, b float64 }

// at is eq. 23, given ln(298.15 K/T).
func (e energy) at(lnRatio float64) float64 {
	if e.a == 0 {
		return 0
	}
	return e.a * math.Exp((e.b/e.a-1)*lnRatio)
}

//go:embed data/eppr78_groups.csv
var groupsCSV string

type groupPair struct {
	energy
	disputed bool // the published copies of the table disagree
}

type groupPairs struct {
	names []Group
	pairs map[[2]Group]groupPair
}

var groupTable = sync.OnceValue(func() groupPairs {
	// From MPa for Peng–Robinson to Pa for SRK (Jaubert and Privat 2010).
	const toSRK = 0.8073411e6
	t := groupPairs{pairs: map[[2]Group]groupPair{}}
	for _, row := range embeddedRows(groupsCSV) {
		k, l := Group(row[0]), Group(row[1])
		e := energy{must(strconv.ParseFloat(row[2], 64)) * toSRK, must(strconv.ParseFloat(row[3], 64)) * toSRK}
		pair := groupPair{e, row[4] == "conflict"}
		t.pairs[[2]Group{k, l}], t.pairs[[2]Group{l, k}] = pair, pair
		for _, group := range []Group{k, l} {
			if !slices.Contains(t.names, group) {
				t.names = append(t.names, group)
			}
		}
	}
	t.names = append(t.names, groupOH, groupEther, groupACH, groupACCH3, groupHg)
	return t
})

// nearestGroup names the group that stands in for one without a parameter.
func nearestGroup(g Group) (Group, bool) {
	switch g {
	case groupC:
		return groupCH, true
	case groupCH, groupRing:
		return groupCH2, true
	case groupRingCH:
		return groupRing, true
	case groupFused:
		return groupBranched, true
	case groupBranched:
		return groupAromatic, true
	}
	return "", false
}

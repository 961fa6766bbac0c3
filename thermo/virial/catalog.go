package virial

import (
	"slices"
	"strings"

	"github.com/hgkit/hgkit/measure/provenance"
)

// Pair is a built-in second virial coefficient with its origin.
type Pair struct {
	Name   string // such as "o2-hg"
	Second Coefficient
	// Source has one range: the temperatures at which hgkit offers the pair.
	Source provenance.Record
	// Checked is the narrower range in which a pair that rests on an effective
	// potential has been compared with published values. Otherwise it equals the
	// range of Source.
	Checked provenance.Range
}

// Pairs returns the built-in pairs.
func Pairs() []Pair {
	const harvey = "Harvey (2010), Estimation of the Enhancement Factor for Mercury in Air, NIST"
	kelvin := func(low, high float64) provenance.Range {
		return provenance.Range{Quantity: "temperature", Unit: "K", Min: low, Max: high}
	}
	carrier, humid, table1 := kelvin(173.15, 629.77), kelvin(233.15, 473.15), kelvin(273.15, 313.15)
	pair := func(name string, b Coefficient, offered, checked provenance.Range, source, uncertainty string) Pair {
		return Pair{name, b, provenance.Record{
			Name: "Pair " + name, Source: source, Ranges: []provenance.Range{offered}, Uncertainty: uncertainty,
		}, checked}
	}
	const fitted = "Effective Lennard-Jones potential fitted to Table 1 of " + harvey
	return []Pair{
		pair("hg-hg", MercuryMercury, kelvin(173.15, 1764), table1, fitted, "three published potentials agree within 10 %"),
		pair("n2-hg", NitrogenMercury, carrier, table1, fitted, ""),
		pair("o2-hg", OxygenMercury, carrier, table1, "Lennard-Jones potential of "+harvey+", section 4.4", ""),
		pair("ar-hg", ArgonMercury, carrier, table1, fitted, ""),
		pair("air-hg", AirMercury, carrier, table1, harvey+", eq. 11, with the n2-hg, o2-hg and ar-hg pairs", ""),
		pair("h2o-hg", WaterMercury, humid, kelvin(293.15, 293.15), "Scaled from the n2-hg pair as in "+harvey+", sections 4.4 and 6", ""),
		pair("air-air", AirAir, carrier, carrier, "Hyland and Wexler (1983), as eq. 9 of "+harvey, ""),
		pair("n2-n2", NitrogenNitrogen, carrier, carrier, "Zero-density limit of the reference equation of Span et al. (2000)", ""),
		pair("ar-ar", ArgonArgon, carrier, carrier, "Zero-density limit of the reference equation of Tegeler et al. (1999)", ""),
		pair("h2o-h2o", WaterWater, humid, humid, "Harvey and Lemmon (2004)", ""),
		pair("air-h2o", AirWater, humid, humid, "Harvey and Huang (2007)", ""),
		pair("ar-h2o", ArgonWater, humid, humid, "A secondary source that does not name the origin of its constants", ""),
	}
}

// LookupPair finds a built-in pair by its two formulas or English names, in
// either order and any letter case: "o2-hg", "Hg-O2", "oxygen-mercury".
func LookupPair(name string) (Pair, bool) {
	formulas := strings.NewReplacer("mercury", "hg", "nitrogen", "n2", "oxygen", "o2", "argon", "ar", "water", "h2o", "₂", "2", "–", "-", " ", "")
	a, b, _ := strings.Cut(formulas.Replace(strings.ToLower(name)), "-")
	pairs := Pairs()
	i := slices.IndexFunc(pairs, func(p Pair) bool { return p.Name == a+"-"+b || p.Name == b+"-"+a })
	if i < 0 {
		return Pair{}, false
	}
	return pairs[i], true
}

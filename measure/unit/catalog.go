package unit

import (
	"strings"
	"sync"
)

// Exact by definition (NIST Special Publication 811, Appendix B).
const (
	pound     = 0.45359237
	psi       = pound * 9.80665 / (0.0254 * 0.0254)
	mmHg      = 133.322387415
	cubicFoot = 0.3048 * 0.3048 * 0.3048
	day       = 86400
)

// catalog collects units under each of their normalized spellings.
type catalog map[string]Unit

// add enters u under its symbol and under the space-separated aliases.
func (c catalog) add(u Unit, aliases string) {
	c[normalize(u.symbol)] = u
	for alias := range strings.FieldsSeq(aliases) {
		c[alias] = u
	}
}

func (c catalog) scaled(d Dimension, symbol string, scale float64, aliases string) {
	c.add(Unit{symbol: symbol, dimension: d, scale: scale}, aliases)
}

var spellings = sync.OnceValue(func() catalog {
	c := catalog{}
	c.addTemperatures()
	c.addPressures()
	c.addBaseUnits()
	c.addGasVolumes()
	c.addFractions()
	return c
})

func (c catalog) addTemperatures() {
	c.scaled(Temperature, "K", 1, "kelvin degk")
	c.add(Unit{symbol: "C", dimension: Temperature, scale: 1, offset: float64(ZeroCelsius)},
		"degc deg/c deg.c oc celsius degreec degreesc degreescelsius")
	c.add(Unit{symbol: "F", dimension: Temperature, scale: 5.0 / 9, offset: 459.67 * 5 / 9},
		"degf deg/f deg.f fahrenheit degreef degreesf")
}

func (c catalog) addPressures() {
	c.scaled(Pressure, "Pa", 1, "pascal")
	c.scaled(Pressure, "hPa", 100, "")
	c.scaled(Pressure, "kPa", 1e3, "kpaa")
	c.scaled(Pressure, "MPa", 1e6, "")
	c.scaled(Pressure, "GPa", 1e9, "")
	c.scaled(Pressure, "mbar", 100, "")
	c.scaled(Pressure, "bar", 1e5, "bara")
	c.scaled(Pressure, "atm", float64(Atmosphere), "")
	c.scaled(Pressure, "Torr", float64(Atmosphere)/760, "")
	c.scaled(Pressure, "mmHg", mmHg, "")
	c.scaled(Pressure, "inHg", 25.4*mmHg, "")
	c.scaled(Pressure, "psi", psi, "psia")
	for _, absolute := range []string{"psi", "bar", "kpa", "mpa", "mbar"} {
		u := c[absolute]
		u.symbol += "g"
		u.offset = float64(Atmosphere)
		u.assumption = u.symbol + " is a gauge pressure: an ambient pressure of 101.325 kPa is assumed"
		c.add(u, "")
	}
}

func (c catalog) addBaseUnits() {
	for _, p := range []struct {
		prefix string
		scale  float64
	}{{"p", 1e-12}, {"n", 1e-9}, {"u", 1e-6}, {"m", 1e-3}, {"", 1}} {
		c.scaled(Mass, p.prefix+"g", p.scale/1e3, "")
		c.scaled(Volume, p.prefix+"L", p.scale/1e3, "")
		c.scaled(Amount, p.prefix+"mol", p.scale, "")
		c.scaled(Time, p.prefix+"s", p.scale, "")
		c.scaled(Length, p.prefix+"m", p.scale, "")
	}
	c["mcg"] = c["ug"]
	c.scaled(Mass, "kg", 1, "")
	c.scaled(Mass, "t", 1e3, "tonne")
	c.scaled(Mass, "lb", pound, "")
	c.scaled(Amount, "kmol", 1e3, "kgmol kgmole")
	c.scaled(Amount, "lbmol", 1e3*pound, "lbmole")
	c.scaled(Time, "s", 1, "sec second seconds")
	c.scaled(Time, "min", 60, "mins minute minutes")
	c.scaled(Time, "h", 3600, "hr hour hours")
	c.scaled(Time, "day", day, "d days")
	c.scaled(Length, "angstrom", 1e-10, "å")
	c.scaled(Volume, "m3", 1, "")
	c.scaled(Volume, "dm3", 1e-3, "")
	c.scaled(Volume, "cm3", 1e-6, "cc")
	c.scaled(Volume, "ft3", cubicFoot, "")
	c.scaled(VolumeFlow, "L/min", 1e-3/60, "lpm")
	c.scaled(MolarHeatCapacity, "J/(mol K)", 1, "j/mol/k j/k/mol j/mol.k")
	c.scaled(CountRate, "cps", 1, "counts/s 1/s")
}

func (c catalog) addGasVolumes() {
	normal := Conditions{ZeroCelsius, Atmosphere}
	c.add(Unit{symbol: "Nm3", dimension: Volume, scale: 1, conditions: normal}, "")
	c.add(Unit{symbol: "NmL", dimension: Volume, scale: 1e-6, conditions: normal}, "mln")
	c.add(Unit{symbol: "Sm3", dimension: Volume, scale: 1, conditions: Conditions{Celsius(15), Atmosphere}}, "")
	c.add(Unit{symbol: "scm", dimension: Volume, scale: 1, conditions: Conditions{Celsius(20), Atmosphere},
		assumption: "scm is taken at 20 °C and 101.325 kPa, as in US stack monitoring"}, "dscm wscm")
	foot := Unit{symbol: "scf", dimension: Volume, scale: cubicFoot, conditions: Conditions{Celsius(28 / 1.8), Atmosphere},
		assumption: "scf is taken at 60 °F and 101.325 kPa"}
	c.add(foot, "")
	foot.symbol, foot.scale = "MMscf", 1e6*cubicFoot
	c.add(foot, "")
	foot.symbol, foot.dimension, foot.scale = "MMscfd", VolumeFlow, 1e6*cubicFoot/day
	c.add(foot, "")
	const noBasis = " names no temperature, and makers differ: the flow is taken on the basis stated for it"
	c.add(Unit{symbol: "sccm", dimension: VolumeFlow, scale: 1e-6 / 60, assumption: "sccm" + noBasis}, "")
	c.add(Unit{symbol: "slpm", dimension: VolumeFlow, scale: 1e-3 / 60, assumption: "slpm" + noBasis}, "slm")
}

func (c catalog) addFractions() {
	c.scaled(Ratio, "1", 1, "- fraction")
	c.scaled(Ratio, "%", 0.01, "percent pct %rh")
	c.scaled(MoleFraction, "mol%", 0.01, "mole% %mol")
	c.scaled(MassFraction, "wt%", 0.01, "mass% %wt %w/w %m/m weight%")
	for _, p := range []struct {
		symbol string
		scale  float64
	}{{"ppm", 1e-6}, {"ppb", 1e-9}, {"ppt", 1e-12}} {
		s := p.symbol
		c.scaled(MoleFraction, s+"v", p.scale, s+"mol "+s+"/mol "+s+"mole "+s+"/mole")
		c.scaled(MassFraction, s+"w", p.scale, s+"wt "+s+"mass "+s+"/mass")
		c.add(Unit{symbol: s, dimension: MoleFraction, scale: p.scale,
			assumption: s + " is read as by mole: write " + s + "v to confirm that, or " + s + "w for by mass"}, "")
	}
}

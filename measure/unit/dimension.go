package unit

// Dimension is the kind of thing that a unit measures.
type Dimension uint8

// The dimensions. Each converts to and from its coherent SI unit.
const (
	Ratio Dimension = iota // a pure number or a percentage
	Temperature
	Pressure
	Mass
	Time
	Length
	Volume
	Amount
	Concentration // mass per volume, densities included
	VolumeFlow
	MassFlow
	MolarFlow
	MassFraction
	MoleFraction
	MolarDensity
	MolarVolume
	MolarMass
	Molality
	MolarHeatCapacity
	CountRate
)

var dimensions = [...]struct{ name, usual string }{
	Ratio:             {"ratio", "%"},
	Temperature:       {"temperature", "C"},
	Pressure:          {"pressure", "kPa"},
	Mass:              {"mass", "ng"},
	Time:              {"time", "min"},
	Length:            {"length", "nm"},
	Volume:            {"volume", "uL"},
	Amount:            {"amount of substance", "mol"},
	Concentration:     {"concentration", "ug/m3"},
	VolumeFlow:        {"volume flow", "mL/min"},
	MassFlow:          {"mass flow", "g/min"},
	MolarFlow:         {"molar flow", "kmol/h"},
	MassFraction:      {"mass fraction", "ug/kg"},
	MoleFraction:      {"mole fraction", "ppbv"},
	MolarDensity:      {"molar density", "mol/m3"},
	MolarVolume:       {"molar volume", "cm3/mol"},
	MolarMass:         {"molar mass", "g/mol"},
	Molality:          {"molality", "mol/kg"},
	MolarHeatCapacity: {"molar heat capacity", "J/(mol K)"},
	CountRate:         {"count rate", "cps"},
}

// String names the dimension in words.
func (d Dimension) String() string { return dimensions[d].name }

// Usual returns the unit in which laboratories most often state the dimension.
func (d Dimension) Usual() Unit { return MustLookup(dimensions[d].usual) }

// quotient returns the dimension of a unit written numerator/denominator.
func quotient(numerator, denominator Dimension) (Dimension, bool) {
	type pair struct{ over, under Dimension }
	switch (pair{numerator, denominator}) {
	case pair{Mass, Volume}:
		return Concentration, true
	case pair{Volume, Time}:
		return VolumeFlow, true
	case pair{Mass, Time}:
		return MassFlow, true
	case pair{Amount, Time}:
		return MolarFlow, true
	case pair{Mass, Mass}:
		return MassFraction, true
	case pair{Amount, Amount}:
		return MoleFraction, true
	case pair{Amount, Volume}:
		return MolarDensity, true
	case pair{Volume, Amount}:
		return MolarVolume, true
	case pair{Mass, Amount}:
		return MolarMass, true
	case pair{Amount, Mass}:
		return Molality, true
	}
	return 0, false
}

// Package unit holds the SI quantities that hgkit's models take, and reads
// quantities as people type them: "20C", "68 °F", "10 µg/m³", "20C+-0.05".
package unit

// Kelvin is a thermodynamic temperature on ITS-90.
type Kelvin float64

// Pascal is an absolute pressure.
type Pascal float64

// Kilogram is a mass.
type Kilogram float64

// Second is a duration.
type Second float64

// Meter is a length.
type Meter float64

// CubicMeter is a volume.
type CubicMeter float64

// KgPerM3 is a mass concentration or a density.
type KgPerM3 float64

// M3PerSecond is a volume flow.
type M3PerSecond float64

// KgPerSecond is a mass flow.
type KgPerSecond float64

// MolPerM3 is an amount concentration or a molar density.
type MolPerM3 float64

// M3PerMol is a molar volume or a second virial coefficient.
type M3PerMol float64

// KgPerMol is a molar mass.
type KgPerMol float64

const (
	// ZeroCelsius is 0 °C.
	ZeroCelsius Kelvin = 273.15
	// Atmosphere is the standard atmosphere.
	Atmosphere Pascal = 101325
)

// Celsius returns the temperature of t degrees Celsius.
func Celsius(t float64) Kelvin { return ZeroCelsius + Kelvin(t) }

// Celsius returns t in degrees Celsius.
func (t Kelvin) Celsius() float64 { return float64(t - ZeroCelsius) }

package validation

import (
	"cmp"
	"io/fs"
	"math"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/measure/regress"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/generator"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/saturation"
	"github.com/hgkit/hgkit/thermo/virial"
)

func saturationSuites() []Suite {
	return []Suite{
		{"Huber Table 4", "Huber, Laesecke and Friend (2006), Table 4 and the normal boiling point", huberTable4},
		{"Solid mercury", "Vapor pressures based on the JANAF tables", solidMercury},
		{"Harvey Table 1", "Harvey (2010), Table 1", harveyTable1},
		{"Harvey Table 2", "Harvey (2010), Table 2", harveyTable2},
		{"Harvey humid air", "Harvey (2010), section 6", harveyHumidAir},
		{"Carrier gases", "Check values of the equations for water, nitrogen and argon at 293.15 K, from a separate calculation", carrierGases},
		{"Older saturation equations", "Schabron, Rovani and Sorini (2007), evaluated separately at 20 °C", olderEquations},
		{"Tekran 3310", "Long and Mitchell, Table 2a, in Schabron, Rovani and Sorini (2007)", tekran},
	}
}

func saturate(model saturation.Model, t unit.Kelvin, humidity float64) (saturation.State, error) {
	return model.Saturate(&saturation.Chamber{Temperature: t, Pressure: unit.Atmosphere, Humidity: humidity}, saturation.Deviation{})
}

func huberTable4() ([]Check, error) {
	table, err := rows("vapor_pressure_table4.csv")
	if err != nil {
		return nil, err
	}
	var checks []Check
	for _, row := range table {
		s, err := saturate(saturation.NISTIdeal(), unit.Kelvin(number(row[0])), 0)
		if err != nil {
			return nil, err
		}
		at := " at " + row[0] + " K"
		checks = append(checks,
			printed("pressure"+at, "MPa", row[1], float64(s.VaporPressure)/1e6, 0.5),
			printed("density"+at, "mol/L", row[2], float64(s.Concentration)/float64(mercury.MolarMass)/1e3, 0.5),
			printed("concentration"+at, "ng/mL", row[3], float64(s.Concentration)*1e6, 0.5))
	}
	boiling, err := mercury.BoilingTemperature(unit.Atmosphere)
	return append(checks, printed("normal boiling point", "K", "629.7705", float64(boiling), 0.5)), err
}

func solidMercury() ([]Check, error) {
	var checks []Check
	for _, row := range [][2]string{{"200", "1.035e-6"}, {"210", "6.535e-6"}, {"220", "3.484e-5"}, {"230", "1.603e-4"}} {
		p, err := mercury.SublimationPressure(unit.Kelvin(number(row[0])))
		if err != nil {
			return nil, err
		}
		checks = append(checks, Check{Name: "pressure at " + row[0] + " K", Unit: "Pa", Expected: number(row[1]), Result: float64(p), Tolerance: 0.003 * number(row[1])})
	}
	return checks, nil
}

func harveyTable1() ([]Check, error) {
	table, err := rows("enhancement_table1.csv")
	var checks []Check
	for _, row := range table {
		for i, pair := range []struct {
			name       string
			b          virial.Coefficient
			lastDigits float64
		}{
			{"air–air", virial.AirAir, 1}, {"Hg–Hg", virial.MercuryMercury, 1}, {"N2–Hg", virial.NitrogenMercury, 1},
			{"O2–Hg", virial.OxygenMercury, 1}, {"Ar–Hg", virial.ArgonMercury, 0.7}, {"air–Hg", virial.AirMercury, 1},
		} {
			b := 1e6 * float64(pair.b(unit.Celsius(number(row[0]))))
			checks = append(checks, printed("B "+pair.name+" at "+row[0]+" °C", "cm3/mol", row[i+1], b, pair.lastDigits))
		}
	}
	return checks, err
}

func harveyTable2() ([]Check, error) {
	table, err := rows("enhancement_table2.csv")
	if err != nil {
		return nil, err
	}
	var checks []Check
	for _, row := range table {
		s, err := saturate(saturation.NIST(), unit.Celsius(number(row[0])), 0)
		if err != nil {
			return nil, err
		}
		at := " at " + row[0] + " °C"
		checks = append(checks,
			printed("vapor pressure"+at, "Pa", row[1], float64(s.VaporPressure), 1),
			printed("Poynting factor"+at, "1", row[2], s.Poynting, 1),
			printed("fugacity coefficient"+at, "1", row[3], s.FugacityCoefficient, 1),
			printed("enhancement factor"+at, "1", row[4], s.Enhancement, 1),
			printed("compressibility"+at, "1", row[5], s.Compressibility, 1),
			printed("concentration"+at, "ng/mL", row[6], float64(s.Concentration)*1e6, 1))
	}
	return checks, nil
}

func harveyHumidAir() ([]Check, error) {
	t := unit.Celsius(20)
	humid, errHumid := saturate(saturation.NIST(), t, 1)
	dry, errDry := saturate(saturation.NIST(), t, 0)
	return []Check{
		printed("B H2O–Hg at 20 °C", "cm3/mol", "-124", 1e6*float64(virial.WaterMercury(t)), 0.5),
		printed("fugacity coefficient", "1", "0.99847", humid.FugacityCoefficient, 1),
		printed("compressibility", "1", "0.99957", humid.Compressibility, 0.5),
		printed("concentration above dry air", "%", "0.02", 100*float64(humid.Concentration/dry.Concentration-1), 0.5),
	}, cmp.Or(errHumid, errDry)
}

func carrierGases() ([]Check, error) {
	b := func(c virial.Coefficient) float64 { return 1e6 * float64(c(293.15)) }
	return []Check{
		printed("B water–water", "cm3/mol", "-1307.84", b(virial.WaterWater), 0.5),
		printed("B air–water", "cm3/mol", "-31.545", b(virial.AirWater), 0.5),
		printed("B nitrogen", "cm3/mol", "-5.901", b(virial.NitrogenNitrogen), 0.5),
		printed("B argon", "cm3/mol", "-16.593", b(virial.ArgonArgon), 0.5),
	}, nil
}

func olderEquations() ([]Check, error) {
	dumarey, errDumarey := saturate(saturation.Dumarey(), 293.15, 0)
	astm, errASTM := saturate(saturation.ASTMD6350(), 293.15, 0)
	return []Check{
		printed("Dumarey", "ng/mL", "13.1650", 1e6*float64(dumarey.Concentration), 0.5),
		printed("ASTM D6350", "ng/mL", "13.1997", 1e6*float64(astm.Concentration), 0.5),
	}, cmp.Or(errDumarey, errASTM)
}

// tekran predicts the generator's output from its settings. The report gives no
// formula; its values follow within 0.13 % from Dumarey's equation.
func tekran() ([]Check, error) {
	content, err := fs.ReadFile(examples.FS(), "generators/tekran-3310.csv")
	if err != nil {
		return nil, err
	}
	table, err := parseRows(content)
	if err != nil {
		return nil, err
	}
	var checks []Check
	var points []regress.Point
	for _, row := range table[1:] { // the first row is the blank
		g := generator.Dynamic{
			Model: saturation.Dumarey(), Chamber: saturation.Chamber{Temperature: unit.Celsius(number(row[1])), Pressure: unit.Atmosphere},
			SourceAtChamber: true, Total: true, Dilution: unit.M3PerSecond(number(row[3]) / 60e3), DilutionBasis: unit.Normal(), Reference: unit.Normal(),
		}
		output, err := g.Output(unit.M3PerSecond(number(row[2])/60e6), saturation.Deviation{})
		if err != nil {
			return nil, err
		}
		checks = append(checks, Check{Name: "prediction at nominal " + row[0], Unit: "ug/m3", Expected: number(row[4]), Result: 1e9 * float64(output), Tolerance: 0.0013 * math.Abs(number(row[4]))})
		points = append(points, regress.Point{X: 1e9 * float64(output), Y: number(row[5])})
	}
	fit, err := regress.Ordinary(points, 1)
	if err != nil {
		return nil, err
	}
	return append(checks, printed("ordinary slope, from a separate calculation", "1", "0.9916", fit.Coefficients[1], 0.5)), nil
}

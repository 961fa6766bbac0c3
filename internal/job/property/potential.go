package property

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

// The unit catalog has no energies or angles, so these two columns hold plain
// numbers and their units are read here.
var (
	energyHeader = lazyPattern(`(?i)^(?:energy|potential|[uve])(?:\(r[^)]*\))?(?:/kb?)?(?:$|[ _\[(/]+(.*?)[\])]?$)`)
	angleHeader  = lazyPattern(`(?i)^(?:angle|theta|θ)(?:$|[ _\[(/]+(.*?)[\])]?$)`)
	plainNumbers = []unit.Dimension{unit.Ratio}

	distanceColumn = &table.Column{Name: "distance", Aliases: []string{"r", "separation"}, Kind: table.Quantity, Required: true, Dimensions: []unit.Dimension{unit.Length}}
	energyColumn   = &table.Column{Name: "energy", Match: energyHeader.matches, Kind: table.Number, Required: true, Dimensions: plainNumbers}
	angleColumn    = &table.Column{Name: "angle", Match: angleHeader.matches, Kind: table.Number, Dimensions: plainNumbers}
)

// pattern is compiled at first use, so that it costs nothing at program start.
type pattern func() *regexp.Regexp

func lazyPattern(expression string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

func (p pattern) matches(header string) bool { return p().MatchString(header) }

// kelvinsPer returns an energy unit over Boltzmann's constant (CODATA 2018).
func kelvinsPer(symbol string) (float64, bool) {
	const perJoulePerMole, hartree, electronvolt = 1 / 8.314462618, 315775.02480407, 11604.51812
	switch strings.NewReplacer(" ", "", "^", "", "⁻¹", "-1", "µ", "u", "μ", "u", "_per_", "/", "_", "/").Replace(strings.ToLower(symbol)) {
	case "k", "kelvin":
		return 1, true
	case "cm-1", "1/cm":
		return 1.438776877, true
	case "j/mol":
		return perJoulePerMole, true
	case "kj/mol":
		return 1e3 * perJoulePerMole, true
	case "kcal/mol":
		return 4184 * perJoulePerMole, true
	case "ev":
		return electronvolt, true
	case "mev":
		return electronvolt / 1e3, true
	case "hartree", "eh":
		return hartree, true
	case "ueh", "microhartree":
		return hartree / 1e6, true
	}
	return 0, false
}

// unitText returns what the header or the units row says of a column's unit.
func unitText(t *table.Table, c *table.Column, header pattern) string {
	for _, b := range t.Layout().Columns {
		if b.Name == c.Name && b.Unit != "" {
			return b.Unit
		}
	}
	if m := header().FindStringSubmatch(t.Header(c)); m != nil {
		return m[1]
	}
	return ""
}

func (r *VirialResult) tabulated(env *job.Env, request *virialRequest) (coefficient, error) {
	t, err := env.ReadTable(request.Potential, request.TableOptions, distanceColumn, energyColumn, angleColumn)
	if err != nil {
		return nil, err
	}
	samples, err := readSamples(t, request.EnergyUnit)
	if err != nil {
		return nil, err
	}
	potential, err := virial.NewTabulated(samples)
	if at, ok := errors.AsType[*virial.SampleError](err); ok {
		return nil, t.Rows[at.Index].Fault(nil, at.Err)
	}
	if err != nil {
		return nil, t.Errorf("%w", err)
	}
	r.samples, r.Pair, r.Sources = len(samples), request.Potential.Base(), []provenance.Record{integralSource("eq. 10")}
	if angles := potential.Angles(); len(angles) > 1 {
		r.Angles, r.Sources[0].Equation = angles, "eq. 12"
		if potential.Mirrored() {
			r.Warn("the angles end at or below 90°, so the molecule is taken as symmetric end to end")
		}
		if len(angles) < 4 {
			r.Warnf("the average over orientations rests on only %d angles", len(angles))
		}
	} else if t.Has(angleColumn) {
		r.Warn("there is only one angle, so the potential is taken as the same in every direction")
	}
	return func(temperature unit.Kelvin) (unit.M3PerMol, *unit.M3PerMol, error) {
		b, tail, err := potential.Second(temperature)
		if err != nil {
			err = t.Errorf("%w", err)
		}
		return b, &tail, err
	}, nil
}

func readSamples(t *table.Table, energyUnit string) ([]virial.Sample, error) {
	inHeader := unitText(t, energyColumn, energyHeader)
	toKelvin, known := kelvinsPer(cmp.Or(energyUnit, inHeader))
	if !known {
		return nil, job.Invalid("energy-unit", "%s: the unit of the column %q is missing or unknown: write it in the header, as in \"energy [K]\", or give --energy-unit as one of K, cm-1, J/mol, kJ/mol, kcal/mol, eV, meV, hartree, uEh",
			t.Name(), t.Header(energyColumn))
	}
	if stated, ok := kelvinsPer(inHeader); ok && stated != toKelvin {
		return nil, job.Invalid("energy-unit", "%s gives its energies in %s, but --energy-unit says %s: drop the flag", t.Name(), inHeader, energyUnit)
	}
	radians := strings.HasPrefix(strings.ToLower(unitText(t, angleColumn, angleHeader)), "rad")
	samples := make([]virial.Sample, len(t.Rows))
	for i, row := range t.Rows {
		distance, errDistance := row.Quantity(distanceColumn)
		energy, errEnergy := row.Number(energyColumn)
		var angle float64
		var errAngle error
		if t.Has(angleColumn) {
			angle, errAngle = row.Number(angleColumn)
		}
		if err := cmp.Or(errDistance, errEnergy, errAngle); err != nil {
			return nil, err
		}
		if radians {
			angle = math.Round(angle*180/math.Pi*10) / 10 // so that a rounded π/2 is 90°
		}
		samples[i] = virial.Sample{Distance: unit.Meter(distance.SI()), Angle: angle, Energy: unit.Kelvin(energy * toKelvin)}
	}
	return samples, nil
}

package virial

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/measure/unit"
)

// Check reports whether the parameters can be those of a pair of small molecules.
func (p LennardJones) Check() error {
	const model = "a Lennard-Jones potential"
	return cmp.Or(
		provenance.Range{Quantity: "sigma", Unit: "nm", Min: 0.1, Max: 2}.Check(model, float64(p.Sigma)*1e9),
		provenance.Range{Quantity: "epsilon", Unit: "K", Min: 1, Max: 10000}.Check(model, float64(p.Epsilon)),
	)
}

// Range returns the temperatures at which Second has been checked against the
// exact series: from 0.1 to 1000 times the well depth.
func (p LennardJones) Range() provenance.Range {
	return provenance.Range{Quantity: "temperature", Unit: "K", Min: 0.1 * float64(p.Epsilon), Max: 1000 * float64(p.Epsilon)}
}

// ScaledGas is a carrier gas known only by its own Lennard-Jones potential and
// by the estimate of ScaleToMercury. Its JSON form is a versioned file.
type ScaledGas struct {
	Name              string
	Pure, WithMercury LennardJones
}

// NewScaledGas estimates a gas's pair with mercury from its own potential.
func NewScaledGas(name string, pure LennardJones) (ScaledGas, error) {
	g := ScaledGas{name, pure, ScaleToMercury(pure)}
	return g, g.check()
}

func (g ScaledGas) check() error {
	const longest = 80
	if strings.TrimSpace(g.Name) == "" || len(g.Name) > longest || strings.ContainsFunc(g.Name, unicode.IsControl) {
		return fmt.Errorf("a gas needs a name of one line and at most %d characters", longest)
	}
	return cmp.Or(g.Pure.Check(), g.WithMercury.Check())
}

const gasFormat, gasVersion = "hgkit-carrier-gas", 1

type storedHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type storedPotential struct {
	Sigma   unit.Meter  `json:"sigma_m"`
	Epsilon unit.Kelvin `json:"epsilon_K"`
}

type storedGas struct {
	storedHeader
	Name        string          `json:"name"`
	Pure        storedPotential `json:"pure"`
	WithMercury storedPotential `json:"with_mercury"`
}

// MarshalJSON writes the gas with the name and version of its format.
func (g ScaledGas) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedGas{storedHeader{gasFormat, gasVersion}, g.Name, storedPotential(g.Pure), storedPotential(g.WithMercury)})
}

// UnmarshalJSON reads what MarshalJSON wrote. It refuses other formats, newer
// versions, unknown keys and impossible parameters.
func (g *ScaledGas) UnmarshalJSON(data []byte) error {
	var s storedGas
	if err := json.Unmarshal(data, &s.storedHeader); err != nil || s.Format != gasFormat {
		return fmt.Errorf("not a saved gas: its \"format\" must be %q", gasFormat)
	}
	if s.Version < 1 || s.Version > gasVersion {
		return fmt.Errorf("the gas is stored as version %d, and this hgkit reads version %d: use a newer hgkit", s.Version, gasVersion)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&s); err != nil {
		return err
	}
	read := ScaledGas{s.Name, LennardJones(s.Pure), LennardJones(s.WithMercury)}
	if err := read.check(); err != nil {
		return err
	}
	*g = read
	return nil
}

package virial_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/thermo/virial"
)

// The exact series is B/b₀ = −Σ 2^(j+½)·Γ((2j−1)/4)/(4·j!)·T*^(−(2j+1)/4).
func TestLennardJonesMeetsTheExactSeriesThroughoutItsRange(t *testing.T) {
	p := virial.LennardJones{Sigma: 0.35e-9, Epsilon: 100}
	b0 := 2 * math.Pi / 3 * 6.02214076e23 * math.Pow(float64(p.Sigma), 3)
	for kelvin := p.Range().Min; kelvin <= p.Range().Max; kelvin *= 1.25 {
		want := 0.0
		for j := 0.0; j < 150; j++ {
			want -= math.Pow(2, j+0.5) * math.Gamma((2*j-1)/4) / (4 * math.Gamma(j+1)) * math.Pow(kelvin/100, -(2*j+1)/4)
		}
		testkit.Near(t, "B/b0", float64(p.Second(unit.Kelvin(kelvin)))/b0, want, 1e-6*max(1, math.Abs(want)))
	}
}

func TestScaledGasSurvivesStorage(t *testing.T) {
	gas := testkit.Must(virial.NewScaledGas("oxygen", virial.LennardJones{Sigma: 0.346e-9, Epsilon: 118}))
	testkit.Near(t, "Harvey's well depth", gas.WithMercury.Epsilon, 132.7, 0.05)
	var read virial.ScaledGas
	if err := json.Unmarshal(testkit.Must(json.Marshal(gas)), &read); err != nil || read != gas {
		t.Errorf("read back %+v, %v; want %+v", read, err, gas)
	}
}

func TestStoredGasOfVersion1KeepsOpening(t *testing.T) {
	stored := string(testkit.Must(os.ReadFile("testdata/gas-v1.json")))
	var gas virial.ScaledGas
	if err := json.Unmarshal([]byte(stored), &gas); err != nil || gas.Name != "oxygen" || gas.WithMercury.Epsilon != 132.7 {
		t.Fatalf("read %+v, %v", gas, err)
	}
	for _, c := range []struct{ old, replacement, want string }{
		{`"version": 1`, `"version": 2`, "newer hgkit"},
		{"carrier-gas", "other", "not a saved gas"},
		{`"pure"`, `"puer"`, "puer"},
		{"3.46e-10", "0.346", "sigma"},
		{`"oxygen"`, `""`, "needs a name"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(stored, c.old, c.replacement, 1)), &gas)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: error %v, want one with %q", c.replacement, err, c.want)
		}
	}
}

func TestLookupPairTakesEitherOrderAndNames(t *testing.T) {
	for _, name := range []string{"o2-hg", "Hg-O2", "oxygen-mercury", "O₂–Hg"} {
		if p, ok := virial.LookupPair(name); !ok || p.Name != "o2-hg" {
			t.Errorf("LookupPair(%q) = %q, %v", name, p.Name, ok)
		}
	}
	if p, ok := virial.LookupPair("hg"); ok {
		t.Errorf("one substance gave the pair %q", p.Name)
	}
}

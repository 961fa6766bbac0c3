package validation

import "testing"

func TestEveryPublishedValueIsReproduced(t *testing.T) {
	for _, suite := range Suites() {
		t.Run(suite.Name, func(t *testing.T) {
			t.Parallel()
			checks, err := suite.Run()
			if err != nil || len(checks) == 0 || suite.Source == "" {
				t.Fatalf("%d checks from %q, error %v", len(checks), suite.Source, err)
			}
			for _, c := range checks {
				if !c.Pass() {
					t.Errorf("%s = %.10g %s, want %.10g within %.3g", c.Name, c.Result, c.Unit, c.Expected, c.Tolerance)
				}
			}
		})
	}
}

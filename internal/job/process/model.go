package process

import (
	"errors"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/provenance"
	"github.com/hgkit/hgkit/thermo/mercury"
	"github.com/hgkit/hgkit/thermo/mixture"
)

// ModelOptions are the parameters that choose and adjust the mixture model.
type ModelOptions struct {
	Model      string   `flag:"model" choices:"recommended|khalifa-lue|srk" default:"recommended" help:"the source of the k_ij; srk has only your own, and no solid mercury"`
	Kij        job.File `flag:"kij" is:"advanced" help:"a table of your own k_ij, with the columns a, b and kij"`
	Parameters job.File `flag:"parameters" is:"advanced" help:"group parameters: the JSON output of fit groups"`
	job.TableOptions
}

func (o *ModelOptions) model() mixture.Model { return mixture.Model(o.Model) }

// mixture builds the model of the components.
func (o *ModelOptions) mixture(env *job.Env, components []mixture.Component, base *report.Base) (*mixture.Mixture, error) {
	options := mixture.Options{Model: o.model()}
	var err error
	if o.Kij != "" {
		if options.Overrides, err = o.readKij(env, components, base); err != nil {
			return nil, err
		}
	}
	if options.Parameters, err = readParameters(env, o.Parameters, o.model()); err != nil {
		return nil, err
	}
	m, err := mixture.New(components, options)
	if _, uncovered := errors.AsType[*mixture.MissingGroupError](err); uncovered {
		return nil, job.Invalid("model", "%w", err)
	}
	return m, err
}

var (
	firstColumn  = &table.Column{Name: "a", Aliases: []string{"component a", "component 1", "component i", "first", "i"}, Required: true}
	secondColumn = &table.Column{Name: "b", Aliases: []string{"component b", "component 2", "component j", "second", "j"}, Required: true}
	kijColumn    = &table.Column{Name: "kij", Aliases: []string{"k", "BIP", "value"}, Kind: table.Number, Required: true}
)

func (o *ModelOptions) readKij(env *job.Env, components []mixture.Component, base *report.Base) ([]mixture.Override, error) {
	// A sheet is meant for the composition.
	t, err := env.ReadTable(o.Kij, job.TableOptions{Columns: o.Columns, Decimal: o.Decimal}, firstColumn, secondColumn, kijColumn)
	if errors.Is(err, table.ErrNoRows) {
		base.Warnf("%s lists no k_ij", o.Kij) // as a script writes it when every pair is 0
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var overrides []mixture.Override
	var unused []string
	earlier := map[[2]int]float64{}
	for _, row := range t.Rows {
		var pair [2]int
		for side, column := range []*table.Column{firstColumn, secondColumn} {
			if pair[side], err = findComponent(components, row.Text(column)); err != nil {
				return nil, row.Errorf(column, "%w, nor is it in the composition: use the composition's name for it", err)
			}
			if pair[side] < 0 && !slices.Contains(unused, row.Text(column)) {
				unused = append(unused, row.Text(column))
			}
		}
		q, err := row.Quantity(kijColumn)
		if err != nil {
			return nil, err
		}
		slices.Sort(pair[:])
		k := q.SI()
		switch before, repeated := earlier[pair]; {
		case k < -1 || k > 2:
			return nil, row.Errorf(kijColumn, "a k_ij must be from -1 to 2, not %g", k)
		case pair[0] < 0 || repeated && before == k || pair[0] == pair[1] && k == 0:
		case pair[0] == pair[1]:
			return nil, row.Errorf(kijColumn, "a component's k_ij with itself is 0: name two different components")
		case repeated:
			return nil, row.Errorf(kijColumn, "this pair already has k_ij = %g: keep one of the two rows", before)
		default:
			earlier[pair], overrides = k, append(overrides, mixture.Override{I: pair[0], J: pair[1], Kij: k})
		}
	}
	if len(unused) > 0 {
		base.Warnf("%s: the rows for %s are not used, as the fluid has no such component", o.Kij, list(unused))
	}
	return overrides, nil
}

// findComponent returns the index of a name in the composition, under the same
// spelling or another, or −1 for a built-in component that is not there.
func findComponent(components []mixture.Component, name string) (int, error) {
	if i := slices.IndexFunc(components, func(c mixture.Component) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return i, nil
	}
	known, err := lookup(name, new(report.Base))
	return slices.IndexFunc(components, func(c mixture.Component) bool { return c.CAS == known.CAS }), err
}

// list joins names as a sentence does, and abridges a long list.
func list(names []string) string {
	const most = 8
	switch n := len(names); {
	case n > most:
		return strings.Join(names[:most], ", ") + " and " + report.Exact(float64(n-most)).Text + " more"
	case n > 1:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
	return strings.Join(names, "")
}

func modelSources() []provenance.Record { return sourcesOf(mixture.Recommended, true) }

func sourcesOf(model mixture.Model, solid bool) []provenance.Record {
	records := model.Sources()
	if model == mixture.Recommended {
		if records = append(records, mercury.VaporPressureSource()); solid {
			records = append(records, mercury.SublimationSource())
		}
	}
	return records
}

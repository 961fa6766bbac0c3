package property

import "iter"

// groups collects values under names, in the order in which the names first come.
type groups[T any] struct {
	names  []string
	values map[string][]T
}

func (g *groups[T]) add(name string, value T) {
	if g.values == nil {
		g.values = map[string][]T{}
	}
	if _, known := g.values[name]; !known {
		g.names = append(g.names, name)
	}
	g.values[name] = append(g.values[name], value)
}

func (g *groups[T]) all() iter.Seq2[string, []T] {
	return func(yield func(string, []T) bool) {
		for _, name := range g.names {
			if !yield(name, g.values[name]) {
				return
			}
		}
	}
}

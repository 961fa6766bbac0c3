package certificate

import (
	"fmt"
	"time"
)

// FaultKind classifies what can be wrong with a link.
type FaultKind string

// The kinds of fault.
const (
	Altered   FaultKind = "altered"
	Missing   FaultKind = "missing parent"
	Expired   FaultKind = "expired"
	Premature FaultKind = "not yet issued"
	Lapsed    FaultKind = "parent not valid"
	Rejected  FaultKind = "failed verdict"
)

// Fault is a reason not to rely on a certificate.
type Fault struct {
	Kind   FaultKind `json:"kind"`
	Reason string    `json:"reason"`
}

// Faults returns what is wrong with the certificate by itself on a day. It is
// valid from its date to its expiry, both included.
func (d *Document) Faults(on time.Time) []Fault {
	var faults []Fault
	if !d.Intact() {
		faults = append(faults, Fault{Altered, "its content has been altered: it no longer has the digest that it was issued with"})
	}
	if fault, ok := d.Record.outOfDate(on.Format(time.DateOnly)); ok {
		faults = append(faults, fault)
	}
	if d.Pass != nil && !*d.Pass {
		faults = append(faults, Fault{Rejected, "its own verdict is a failure"})
	}
	return faults
}

// outOfDate compares dates as text, which time.DateOnly puts in order.
func (r *Record) outOfDate(day string) (Fault, bool) {
	switch {
	case day < r.Date:
		return Fault{Premature, fmt.Sprintf("it was issued on %s, after %s", r.Date, day)}, true
	case r.ValidUntil != "" && day > r.ValidUntil:
		return Fault{Expired, fmt.Sprintf("it expired on %s, before %s", r.ValidUntil, day)}, true
	}
	return Fault{}, false
}

// Step is a certificate's place in a chain.
type Step struct {
	// Document and Parent are indices of the documents; Parent is -1 for none.
	Document, Parent int
	// Depth is the number of certificates above this one.
	Depth  int
	Faults []Fault
}

// Trace orders certificates so that each follows its parent, and checks every
// link on the given day. A second copy of a certificate is left out. The chain
// holds if no step has a fault.
func Trace(documents []Document, on time.Time) []Step {
	byDigest, seen := map[string]int{}, map[[2]string]bool{}
	var distinct []int
	for i := range documents {
		d := &documents[i]
		if identity := [2]string{d.Digest, d.Actual}; !seen[identity] {
			seen[identity], distinct = true, append(distinct, i)
			if _, taken := byDigest[d.Digest]; !taken || d.Intact() {
				byDigest[d.Digest] = i
			}
		}
	}
	children := map[int][]int{}
	for _, i := range distinct {
		parent := -1
		if link := documents[i].Record.Parent; link != nil {
			if found, ok := byDigest[link.Digest]; ok {
				parent = found
			}
		}
		children[parent] = append(children[parent], i)
	}
	var steps []Step
	visited := make([]bool, len(documents))
	var visit func(Step)
	visit = func(step Step) {
		if visited[step.Document] {
			return
		}
		visited[step.Document] = true
		step.Faults = append(documents[step.Document].Faults(on), linkFaults(documents, step)...)
		steps = append(steps, step)
		for _, child := range children[step.Document] {
			visit(Step{Document: child, Parent: step.Document, Depth: step.Depth + 1})
		}
	}
	// Only altered certificates can form a loop, which no root reaches.
	for _, i := range append(children[-1], distinct...) {
		visit(Step{Document: i, Parent: -1})
	}
	return steps
}

func linkFaults(documents []Document, step Step) []Fault {
	record := &documents[step.Document].Record
	link := record.Parent
	if link == nil {
		return nil
	}
	if step.Parent >= 0 {
		if fault, ok := documents[step.Parent].Record.outOfDate(record.Date); ok {
			return []Fault{{Lapsed, "its parent was not valid on the day of the comparison: " + fault.Reason}}
		}
		return nil
	}
	reason := fmt.Sprintf("its parent, with the digest %.12s…, is missing from the files given", link.Digest)
	for i := range documents {
		if other := &documents[i].Record; i != step.Document && link.Device+link.Number != "" && other.Device == link.Device && other.Number == link.Number {
			reason += "; one of them has the parent's name but other content, so it was reissued or altered"
			break
		}
	}
	return []Fault{{Missing, reason}}
}

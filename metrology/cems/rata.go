package cems

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/hgkit/hgkit/measure/uncertainty"
	"github.com/shopspring/decimal"
)

// Run is one pair of results of a relative accuracy test audit.
type Run struct {
	Reference, CEMS decimal.Decimal
	Discarded       bool
}

// Audit is the outcome of a relative accuracy test audit.
type Audit struct {
	Used, Discarded         int
	MeanReference, MeanCEMS decimal.Decimal
	// MeanDifference and SD are those of reference minus CEMS.
	MeanDifference, SD decimal.Decimal
	// T is Student's two-sided 95 % value, to three decimals.
	T, ConfidenceCoefficient decimal.Decimal
	// RelativeAccuracy is in percent, to two decimals. Check rounds it again.
	RelativeAccuracy decimal.Decimal
	Check            Check
	Verdict
}

// RATA judges a relative accuracy test audit.
func RATA(runs []Run, limits Limits) (Audit, error) {
	var a Audit
	var reference, difference, squares decimal.Decimal
	for _, run := range runs {
		if run.Discarded {
			a.Discarded++
			continue
		}
		d := run.Reference.Sub(run.CEMS)
		a.Used++
		reference, difference, squares = reference.Add(run.Reference), difference.Add(d), squares.Add(d.Mul(d))
	}
	if a.Used < 2 {
		return Audit{}, fmt.Errorf("the audit needs %d used runs, and has %d", max(2, limits.Repeats), a.Used)
	}
	if !reference.IsPositive() {
		return Audit{}, errors.New("the mean of the reference method is not above zero, and relative accuracy divides by it")
	}
	n, free := decimal.NewFromInt(int64(a.Used)), decimal.NewFromInt(int64(a.Used-1))
	spread := n.Mul(squares).Sub(difference.Mul(difference)) // n(n−1)s²
	a.T = decimal.NewFromFloat(uncertainty.CoverageFactor(0.95, float64(a.Used-1))).Round(3)
	margin := a.T.Mul(rootOf(spread, free)) // n·cc
	a.MeanReference, a.MeanCEMS = reference.DivRound(n, shown), reference.Sub(difference).DivRound(n, shown)
	a.MeanDifference, a.SD, a.ConfidenceCoefficient = difference.DivRound(n, shown), rootOf(spread, n.Mul(free)), margin.DivRound(n, shown)

	total := difference.Abs().Add(margin)
	a.RelativeAccuracy = percentOf(total, reference, 2)
	a.Check = limits.judge(a.RelativeAccuracy.Round(1), total.DivRound(n, 1), reference.DivRound(n, 1).LessThanOrEqual(limits.AlternativeUpTo))
	a.count(a.Check)
	if a.Used < limits.Repeats {
		a.lacks("the audit needs at least %d used runs, and has %d", limits.Repeats, a.Used)
	}
	if a.Discarded > limits.MaxDiscarded {
		a.lacks("the audit may discard at most %d runs, and discards %d", limits.MaxDiscarded, a.Discarded)
	}
	return a, nil
}

// rootOf returns √(a/b) to 40 decimals, exactly if it has no more.
func rootOf(a, b decimal.Decimal) decimal.Decimal {
	const decimals = 40
	return decimal.NewFromBigInt(new(big.Int).Sqrt(a.Shift(2*decimals).DivRound(b, 0).BigInt()), -decimals)
}

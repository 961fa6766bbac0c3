package job

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/virial"
)

// ReadFit reads the JSON output of a vapor pressure fit, or the equation alone.
func (e *Env) ReadFit(name File) (correlate.Wagner, error) {
	var curve correlate.Wagner
	keys, err := e.readSaved(name, "equation", "a saved fit: write one with hgkit fit vapor-pressure -o FILE.json", &curve)
	if err != nil {
		return curve, err
	}
	// The report repeats the coefficients, and editing only that copy must not pass unnoticed.
	var shown []float64
	if json.Unmarshal(keys["coefficients"], &shown) == nil && !slices.Equal(shown, curve.Coefficients()) {
		return curve, e.blame(name, fmt.Errorf("%s: the coefficients differ from those under \"equation\", so the file was edited: fit again", name))
	}
	return curve, nil
}

// ReadGas reads the JSON output of a scaled virial coefficient, or the gas alone.
func (e *Env) ReadGas(name File) (virial.ScaledGas, error) {
	var gas virial.ScaledGas
	_, err := e.readSaved(name, "carrier_gas", "a saved gas: write one with hgkit virial --scale NAME -o FILE.json", &gas)
	return gas, err
}

// readSaved decodes the value under a key of a job's JSON output, or the whole
// file if that is the value itself. It returns the file's keys.
func (e *Env) readSaved(name File, key, what string, into json.Unmarshaler) (map[string]json.RawMessage, error) {
	content, err := e.ReadText(name)
	if err != nil {
		return nil, err
	}
	var keys map[string]json.RawMessage
	err = json.Unmarshal(content, &keys)
	syntax, broken := errors.AsType[*json.SyntaxError](err)
	switch {
	case broken && bytes.HasPrefix(bytes.TrimSpace(content), []byte("{")):
		err = fmt.Errorf("%s, line %d: the JSON is damaged: %w", name, 1+bytes.Count(content[:syntax.Offset], []byte("\n")), err)
	case keys[key] == nil && keys["format"] == nil:
		err = fmt.Errorf("%s is not %s", name, what)
	default:
		if keys[key] != nil {
			content = keys[key]
		}
		if err = into.UnmarshalJSON(content); err == nil {
			return keys, nil
		}
		err = fmt.Errorf("%s: %w", name, err)
	}
	return nil, e.blame(name, err)
}

// ReadMercuryFit is ReadFit for a job that computes mercury. It refuses a fit of
// anything else, and warns of what the fit's uncertainty leaves out.
func (e *Env) ReadMercuryFit(name File) (correlate.Wagner, error) {
	curve, err := e.ReadFit(name)
	if err != nil {
		return curve, err
	}
	if err := curve.CheckMercury(); err != nil {
		return curve, e.blame(name, fmt.Errorf("%s cannot be the model for mercury: %w", name, err))
	}
	e.note("the uncertainty of a fitted curve is its confidence band, which leaves out errors common to a data set and can be far narrower than the assessed uncertainty of nist")
	return curve, nil
}

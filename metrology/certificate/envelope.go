package certificate

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// The name and the newest version of the certificate format.
const (
	Format        = "hgkit-certificate"
	FormatVersion = 1
)

// Envelope is the part of a certificate's JSON that is the same for every
// method. The method's own results stand beside these keys.
type Envelope struct {
	Format        string `json:"format"`
	FormatVersion int    `json:"format_version"`
	Record        Record `json:"certificate"`
	// Digest covers the whole document but itself. It shows alteration, not
	// authorship: whoever changes a certificate can compute a new one.
	Digest string `json:"digest"`
}

// Document is a certificate as read from its JSON.
type Document struct {
	Envelope
	// Pass is the verdict, if the certificate has one.
	Pass *bool `json:"pass"`
	// NotStated names the components of uncertainty that the issuer left out.
	NotStated []string `json:"not_stated"`
	// Actual is the digest of the content as found.
	Actual string `json:"-"`
}

// Intact reports whether the content still has the digest it was issued with.
func (d *Document) Intact() bool { return d.Digest == d.Actual }

// Parse reads a certificate of any released format version. An altered one
// parses; Intact tells.
func Parse(content []byte) (Document, error) {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	var head struct {
		Format  string `json:"format"`
		Version int    `json:"format_version"`
	}
	if err := json.Unmarshal(content, &head); err != nil || head.Format != Format || head.Version < 1 {
		return Document{}, errors.New("not an hgkit certificate: use the .json file that calibrate, compare or idms wrote")
	}
	if head.Version > FormatVersion {
		return Document{}, fmt.Errorf("the certificate has format version %d, and this hgkit reads up to %d: use a newer release", head.Version, FormatVersion)
	}
	var d Document
	err := json.Unmarshal(content, &d)
	if err == nil {
		err = d.Record.validate()
	}
	if err == nil {
		d.Actual, err = Digest(content)
	}
	if err != nil {
		return Document{}, fmt.Errorf("the certificate is damaged: %w", err)
	}
	return d, nil
}

// Digest returns the SHA-256 of a certificate's content, its "digest" key left
// out. Every value is listed with its path, and the list is sorted, so that
// line endings, indentation and the order of keys do not matter.
func Digest(content []byte) (string, error) {
	decoder := json.NewDecoder(bytes.NewReader(content))
	var leaves []string
	if err := listLeaves(decoder, "", &leaves); err != nil {
		return "", err
	}
	slices.Sort(leaves)
	hash := sha256.New()
	for _, leaf := range leaves {
		hash.Write([]byte(leaf + "\n"))
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// listLeaves appends path=value for the next JSON value and all within it.
// Keys and strings are written in hexadecimal, which needs no escaping rules.
func listLeaves(decoder *json.Decoder, path string, leaves *[]string) error {
	const longestPath = 1024
	token, err := decoder.Token()
	if err != nil {
		return err
	}
	if len(path) > longestPath {
		return errors.New("its keys are nested too deeply")
	}
	value := "null"
	switch v := token.(type) {
	case string:
		value = "s" + hex.EncodeToString([]byte(v))
	case float64:
		value = strconv.FormatFloat(v, 'e', 16, 64)
	case bool:
		value = strconv.FormatBool(v)
	case json.Delim:
		value = v.String()
		if err := listMembers(decoder, v == '{', path, leaves); err != nil {
			return err
		}
	}
	if path != "/"+hex.EncodeToString([]byte("digest")) {
		*leaves = append(*leaves, path+"="+value)
	}
	return nil
}

func listMembers(decoder *json.Decoder, object bool, path string, leaves *[]string) error {
	for index := 0; decoder.More(); index++ {
		step := "#" + strconv.Itoa(index)
		if object {
			key, err := decoder.Token()
			if err != nil {
				return err
			}
			step = "/" + hex.EncodeToString(fmt.Append(nil, key))
		}
		if err := listLeaves(decoder, path+step, leaves); err != nil {
			return err
		}
	}
	_, err := decoder.Token()
	return err
}

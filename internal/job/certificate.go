package job

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// CertificateOptions are the parameters of every job that issues a certificate.
type CertificateOptions struct {
	Device       string    `flag:"device" help:"the device that is certified"`
	Laboratory   string    `flag:"laboratory" help:"the laboratory that issues the certificate"`
	Date         time.Time `flag:"date" help:"the date of the certificate (today if left out)"`
	ValidUntil   time.Time `flag:"valid-until" is:"advanced" help:"the last day on which it may be used"`
	Serial       string    `flag:"serial" is:"advanced" help:"the device's serial number"`
	Number       string    `flag:"number" is:"advanced" help:"the certificate's number"`
	Customer     string    `flag:"customer" is:"advanced" help:"the device's owner"`
	Operator     string    `flag:"operator" is:"advanced" help:"who measured"`
	Traceability string    `flag:"traceability" is:"advanced" help:"the laboratory's own statement of traceability"`
}

// Certified makes the result that embeds it a certificate. The job fills in
// Record's Levels, Curve and Parent; Run then seals the whole result.
type Certified struct{ certificate.Envelope }

type sealer interface{ seal(content []byte) error }

func (c *Certified) seal(content []byte) (err error) {
	c.Digest, err = certificate.Digest(content)
	return err
}

// Certify starts a certificate. Call it after every input has been read, since
// it lists their hashes.
func (e *Env) Certify(method string, o CertificateOptions, reference unit.Conditions) (Certified, error) {
	record := certificate.Record{
		Method: method, Number: o.Number, Device: o.Device, Serial: o.Serial, Laboratory: o.Laboratory, Customer: o.Customer,
		Operator: o.Operator, Date: cmp.Or(o.Date, e.Today).Format(time.DateOnly), Traceability: o.Traceability,
		Program: "hgkit " + Version, Inputs: slices.Clone(e.inputs), Unit: certificate.Unit, Reference: reference,
		Levels: []certificate.Level{},
	}
	if !o.ValidUntil.IsZero() {
		if record.ValidUntil = o.ValidUntil.Format(time.DateOnly); record.ValidUntil < record.Date {
			return Certified{}, Invalid("valid-until", "the certificate would expire on %s, before its date, %s", record.ValidUntil, record.Date)
		}
	}
	return Certified{certificate.Envelope{Format: certificate.Format, FormatVersion: certificate.FormatVersion, Record: record}}, nil
}

// ReadCertificate reads a certificate's JSON. The caller checks Intact.
func (e *Env) ReadCertificate(name File) (certificate.Document, error) {
	content, err := e.ReadText(name)
	if err != nil {
		return certificate.Document{}, err
	}
	document, err := certificate.Parse(content)
	if err != nil {
		return document, e.blame(name, fmt.Errorf("%s: %w", name, err))
	}
	return document, nil
}

// Frame makes a finished document a certificate: it adds who and what at the
// top, and traceability, the inputs' hashes and signature lines at the end.
func (c *Certified) Frame(doc *report.Document) {
	const unstated = "not stated"
	r := &c.Record
	for _, f := range []report.Fact{
		report.Stated("Device", cmp.Or(r.Device, unstated)), report.Stated("Laboratory", cmp.Or(r.Laboratory, unstated)),
		report.Stated("Date", r.Date), report.Stated("Serial number", r.Serial), report.Stated("Certificate number", r.Number),
		report.Stated("Valid until", r.ValidUntil), report.Stated("Customer", r.Customer), report.Stated("Operator", r.Operator),
	} {
		if f.Text != "" {
			doc.Identity = append(doc.Identity, f)
		}
	}
	statement := "The laboratory has made no statement of traceability, and this certificate claims none."
	if r.Traceability != "" {
		statement = "As stated by the laboratory: " + r.Traceability
	}
	facts := report.Facts{report.Stated("Traceability", statement)}
	if p := r.Parent; p != nil {
		facts = append(facts, report.Stated("Reference certificate", cmp.Or(p.Number, p.Device, "unnamed")+", digest "+p.Digest))
	}
	for _, input := range r.Inputs {
		facts = append(facts, report.Stated("Input "+input.Name, "SHA-256 "+input.SHA256))
	}
	doc.Add("Record", append(facts,
		report.Stated("Program", fmt.Sprintf("%s, certificate format %d", r.Program, c.FormatVersion)),
		report.Stated("Digest of the JSON record", c.Digest)),
		report.Paragraph("A hash shows whether a file was altered. It does not show who wrote the file."))
	doc.Signatures = []string{"Measured by", "Approved by"}
	doc.Footer = fmt.Sprintf("%s · %s · %s · digest %.16s", cmp.Or(r.Number, r.Device, doc.Title), r.Date, r.Program, c.Digest)
}

// Command release builds an archive of hgkit for each platform, with a file of
// checksums. Run it from the repository's root:
//
//	go run ./tools/release [-o dist] [linux/amd64 ...]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
)

func main() {
	folder := flag.String("o", "dist", "the folder for the archives")
	flag.Parse()
	platforms := flag.Args()
	if len(platforms) == 0 {
		platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	}
	if err := release(*folder, platforms); err != nil {
		log.Fatal(err)
	}
}

func release(folder string, platforms []string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var checksums bytes.Buffer
	for _, platform := range platforms {
		name, archive, err := build(platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := os.WriteFile(filepath.Join(folder, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), checksums.Bytes(), 0o666)
}

// build returns one platform's archive with its name.
func build(platform string) (name string, archive []byte, err error) {
	system, architecture, _ := strings.Cut(platform, "/")
	name = fmt.Sprintf("hgkit-%s-%s-%s", job.Version, system, architecture)
	root, err := os.MkdirTemp("", "hgkit-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = os.RemoveAll(root) }()
	if err := assemble(filepath.Join(root, name), system, architecture); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&packed)
		err = cmp.Or(w.AddFS(os.DirFS(root)), w.Close())
		return name + ".zip", packed.Bytes(), err
	}
	compressed := gzip.NewWriter(&packed)
	w := tar.NewWriter(compressed)
	err = cmp.Or(w.AddFS(os.DirFS(root)), w.Close(), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

// assemble fills a folder with the program, its manual, examples and licenses.
func assemble(folder, system, architecture string) error {
	goTool := func(args ...string) ([]byte, error) {
		cmd := exec.Command("go", args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture), os.Stderr
		return cmd.Output()
	}
	if _, err := goTool("build", "-trimpath", "-ldflags=-s -w", "-o", folder+string(filepath.Separator), "./cmd/hgkit"); err != nil {
		return err
	}
	modules, err := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{else}}go {{.Root}}{{end}}", "./cmd/hgkit")
	if err != nil {
		return err
	}
	notices, err := licenses(string(modules))
	if err != nil {
		return err
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		content, err := os.ReadFile(name)
		if err := cmp.Or(err, os.WriteFile(filepath.Join(folder, name), content, 0o666)); err != nil {
			return err
		}
	}
	return cmp.Or(os.WriteFile(filepath.Join(folder, "THIRD-PARTY-LICENSES"), notices, 0o666),
		os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")), os.CopyFS(filepath.Join(folder, "examples"), examples.FS()))
}

// licenses joins the license files of the modules, given as "path folder" lines.
func licenses(modules string) ([]byte, error) {
	var all bytes.Buffer
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(modules))) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), " ")
		if module == "" {
			continue
		}
		names, err := licenseFiles(folder)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			text, err := os.ReadFile(filepath.Join(folder, name))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&all, "===== %s: %s =====\n\n%s\n", module, name, text)
		}
	}
	return all.Bytes(), nil
}

var licenseName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// licenseFiles lists a module's license files, and those in a folder of them.
func licenseFiles(folder string) ([]string, error) {
	var names []string
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case !licenseName.MatchString(name) && entry.IsDir():
			return fs.SkipDir
		case licenseName.MatchString(name) && !entry.IsDir():
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

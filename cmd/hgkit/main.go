// Command hgkit says how much mercury is in a gas or liquid, and how sure that is.
package main

import (
	"os"

	"github.com/hgkit/hgkit/internal/cli"
)

func main() { os.Exit(cli.Main()) }

package provenance_test

import (
	"fmt"

	"github.com/hgkit/hgkit/measure/provenance"
)

func ExampleRange_Check() {
	liquid := provenance.Range{Quantity: "temperature", Unit: "K", Min: 234.3156, Max: 1764}
	fmt.Println(liquid.Check("the liquid", 300))
	fmt.Println(liquid.Check("the liquid", 20))
	// Output:
	// <nil>
	// temperature 20 K is outside the range of the liquid, 234.3156 to 1764 K
}

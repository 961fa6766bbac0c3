package validation

func chainSuites() []Suite { return nil }

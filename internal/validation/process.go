package validation

func processSuites() []Suite { return nil }

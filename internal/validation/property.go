package validation

func propertySuites() []Suite { return nil }

package audit

// deliver takes each call once it has been judged.
func (a *auditor) deliver(p *Path) {
	for _, f := range p.Findings {
		a.keep(f)
	}
	if a.Path != nil && a.err == nil {
		a.err = a.Path(p)
	}
}

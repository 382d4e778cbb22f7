"""The titles that filers give to the parts of a filing. Each pattern matches a whole ``title_of``."""

import re

_NUMBERING = re.compile(
    r"(?:part [iv]+\W{1,4})?(?:(?:items?|section|note) ?\d{1,2}(?:\.\d{1,2}| ?[a-z])?\b"
    r"|\d{1,2}(?:\.\d{1,2})?[.) ]|\(?[a-z]\)|[a-z]\. |[ivx]{1,4}\. )?\W*",
    re.IGNORECASE,
)
_RUN_IN = re.compile(r"[^a-z.]{6,150}\.(?= [A-Z“\"])")
_OWNER = r"(?:our |the |(?:the )?[\w ]{1,40} s )?"

BUSINESS = re.compile(
    rf"(?:(?:narrative |general )?description of )?{_OWNER}(?:proposed )?business(?:es)?"
    r"(?: and (?:our )?(?:propert(?:y|ies)|operations|plan of operations?|industry|strategy))?"
    r"|(?:description of )?(?:the )?business of (?!the (?:annual|special)).{2,50}|business description"
    r"|description of (?:our )?operations"
    r"|information (?:with respect to|about|on|regarding) the (?:registrant|company)"
)
# Used for the business section by some filers, and for a summary or a part of it by many more.
OVERVIEW = re.compile(
    r"(?:the|our) (?:company|corporation|partnership|trust|fund|bank)"
    r"|(?:business|company|corporate) (?:overview|summary|profile|operations)|(?:information )?about "
    r"(?!this|these|forward|our (?:exec|direc)|exec|market|the (?:offer|cover|annual|report)).{2,40}"
    r"|(?:overview|fundamentals) of (?:our |the )?business|introduction to our business"
    r"|investment objectives(?: and \w+| \w+ and \w+)?|(?:our )?business and growth strateg(?:y|ies)"
)
# Parts of a business section that some tables of contents list as if they were chapters.
BUSINESS_PART = re.compile(
    r"(?:our |the )?(?:general|overview|introduction|(?:corporate )?history|background|competition|employees"
    r"|(?:business |growth )?strateg(?:y|ies)|(?:competitive )?strengths|products?(?: and services)?|services"
    r"|customers|suppliers|(?:sales and )?marketing|manufacturing|research and development|seasonality"
    r"|intellectual property|patents.*|government(?:al)? regulations?|human capital.*|facilities)"
)
RISKS = re.compile(r"risk factors")
SUMMARY = re.compile(
    r"(?:prospectus |information statement |offering )?summary(?: of (?:the |our )?prospectus)?"
)
FINANCIALS = re.compile(
    r"(?:index to |notes to )(?:the )?(?:\w+ ){0,3}financial statements.{0,30}|report of independent .{5,50}"
    r"|(?:audited |consolidated )?financial statements(?: and .{5,30})?|independent auditors? (?:s )?report"
)
# Never part of a business section, if set as prominently as its title.
OTHER_CHAPTER = re.compile(
    r"(?:our )?management|management (?:s )?discussion (?:and )?analysis.*|selected (?:\w+ ){0,5}(?:data|information)"
    r"|(?:management )?(?:our )?(?:board of )?directors? (?:and )?(?:executive |senior )?(?:officers|management).*"
    r"|management (?:and (?:board|directors|corporate gov).*|of the company|following the \w+)|executive compensation"
    r"|(?:principal|selling) (?:and selling )?(?:share|stock|security ?|unit)holders|security ownership.*"
    r"|certain (?:relationships|transactions).*|description of (?:\w+ ){0,2}(?:stock|securities|capital(?: structure)?)"
    r"|use of proceeds|dividend policy|dividends(?: and distributions)?|capitalization|dilution"
    r"|plan of distribution|the offering|market (?:for|price of) (?:\w+ ){0,4}(?:equity|securities|stock).*"
    rf"|where you can find .*|signatures?|{RISKS.pattern}|{FINANCIALS.pattern}"
)
# Items of their own in an annual report, but often parts of the business section in a prospectus.
OTHER_ITEM = re.compile(
    r"(?:description of )?propert(?:y|ies)|legal proceedings|unresolved staff comments|cybersecurity"
    r"|mine safety disclosures?|submission of matters.*|quantitative and qualitative .*|controls and procedures"
    r"|(?:information about (?:our )?)?executive officers(?: of .*)?|operating and financial review.*"
)


def title_of(text: str) -> str:
    """A heading's words in lower case, without numbering; "" for prose. "RISK FACTORS. The ..." has one."""
    text = _NUMBERING.sub("", text[:400], count=1)
    if run_in := _RUN_IN.match(text):
        text = run_in[0]
    if len(text) > 160 or text[:1].islower():
        return ""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"\([^()]{2,}\)\W?$", "", text.lower().replace("&", " and ")))
    )

// What an element can be given. JSDoc cannot spell a type that holds itself.
type Children = Node | string | number | false | null | undefined | Children[];

// The parts of the API's replies that the page reads. openapi.yaml describes them in full.

type Verdict = "none" | "met" | "provisional" | "breached";
type State = "up" | "down" | "silent" | "unknown";
type Trouble = "down" | "silent" | "unknown" | "at_risk" | "breached" | "provisional";

interface Status {
  time: string;
  timezone: string;
  simulated: boolean;
  feed: { problem?: string; catching_up: boolean; server?: string; subject: string };
  total: number;
  counts: Record<Trouble | "all", number>;
  matched: number;
  offset: number;
  links: LinkStatus[];
}

interface LinkStatus {
  id: string;
  name?: string;
  labels?: Record<string, string>;
  route?: string;
  configured: boolean;
  excluded: boolean;
  verdict: Verdict;
  at_risk: boolean;
  objective_ar: number | null;
  max_outages: number | null;
  revision: number;
  scopes: ScopeStatus[];
  worst: { ar: number; budget: number; outages: number; forecast: number };
}

interface ScopeStatus {
  name: string;
  state: State;
  silent: boolean;
  down_since: string | null;
  last_seen: string | null;
  available_seconds: number;
  unavailable_seconds: number;
  excluded_seconds: number;
  oi: number;
  ar: number | null;
  coverage: number | null;
  budget_seconds: number | null;
  budget_used: number | null;
  outages_used: number | null;
  verdict: Verdict;
  forecast: Outlook | null;
}

interface Label { name: string; values: string[]; more: number }

interface Outlook { probability: number; breach_date: string | null; recovery_date?: string }
interface Band { certain: number; low: number; median: number; high: number }
interface Projected { date: string; budget_seconds: number | null; unavailable_seconds: Band; outages: Band }
interface Forecast extends Outlook { summary: string; ar?: Outlook; oi?: Outlook; projection?: Projected[] }

interface YearReport {
  window: { from: string; to: string; ended: boolean; kind: string };
  links: Entry[];
  paths: Entry[];
}

interface Entry {
  id: string;
  directions: string[];
  verdict: Verdict;
  objective: { ar: number | null; oi: number | null; source: string; notes: string[]; indicative?: boolean } | null;
  scopes: Record<string, Scope>;
  sliding?: { closed: number; breached: number };
  plan?: { name?: string; ar: number; measured_outages: number; expected_outages: number; plausible: boolean | null; summary: string };
  exclusions?: Exclusion[];
}

interface Counts {
  available_seconds: number;
  unavailable_seconds: number;
  unknown_seconds: number;
  excluded_seconds: number;
  suspect_seconds: number;
  outages: number;
}

interface Scope extends Counts {
  ar: number | null;
  ar_worst: number | null;
  coverage: number | null;
  oi: number | null;
  mttr_seconds: number | null;
  budget_seconds: number | null;
  budget_left_seconds: number | null;
  verdict: Verdict;
  decides: boolean;
  reasons?: { text: string }[];
  periods: Period[];
  gaps: Gap[];
  causes?: { cause: string; outages: number; unavailable_seconds: number }[];
  months: (Counts & { month: string; ar: number | null })[];
  days: Day[];
  forecast?: Forecast;
}

interface Day extends Counts { date: string; year?: Closing }
interface Closing { unavailable_seconds: number; oi: number; ar: number | null; budget_seconds: number | null; verdict: Verdict }

interface Outage { start: string; end: string | null }
interface Gap extends Outage { seconds: number | null; suspect: boolean }
interface Period extends Outage {
  unavailable_seconds: number;
  carried_over?: boolean;
  left_out?: boolean;
  cause?: { kind: string; note?: string; ticket?: string; record: string; who: string };
  members?: { id: string; ses_seconds: number }[];
}

interface Schedule { cron?: string; duration?: string; timezone?: string }
interface Exclusion extends Schedule { reason: string; record?: string; seconds: number; spans: { from: string; to: string }[] }

interface OperatorRecord extends Schedule {
  id: string;
  kind: "exclusion" | "cause" | "retraction" | "withdrawal";
  who: string;
  at: string;
  reason: string;
  links?: string[];
  labels?: Record<string, string>;
  from?: string;
  to?: string;
  direction?: string;
  cause?: string;
  ticket?: string;
  withdraws?: string;
  withdrawn: boolean;
}

interface Evidence { from: string; to: string; scopes: { name: string; runs: Run[]; outages: Outage[] }[] }
interface Run {
  start: string;
  seconds: number;
  evidence?: "ses" | "clean" | "unknown";
  class: "available" | "unavailable" | "unknown" | "excluded";
}

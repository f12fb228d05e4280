// What an element can be given. JSDoc cannot spell a type that holds itself.
type Children = Node | string | number | false | null | undefined | Children[];

// The parts of the API's replies that the page reads. openapi.yaml describes them in full.

type Verdict = "none" | "met" | "provisional" | "breached";
type State = "up" | "down" | "silent" | "unknown" | "retired";
type Trouble = "down" | "silent" | "unknown" | "at_risk" | "breached" | "sla_breached" | "provisional";

type Ends = [low: number, high: number];
interface Bounds { unavailable_seconds: Ends; outages: Ends; oi: Ends; ar: Ends }

interface Status {
  time: string;
  timezone: string;
  simulated: boolean;
  feed: { problem?: string; catching_up: boolean; store_damaged?: boolean; server?: string; subject: string };
  total: number;
  counts: Record<Trouble | "all", number>;
  matched: number;
  offset: number;
  links: LinkStatus[];
}

interface LinkStatus {
  id: string;
  former_ids?: string[];
  name?: string;
  labels?: Record<string, string>;
  route?: string;
  configured: boolean;
  excluded: boolean;
  retired?: boolean;
  retired_at?: string;
  verdict: Verdict;
  at_risk: boolean;
  objective_ar: number | null;
  max_outages: number | null;
  outages_from_bins?: "fewest";
  revision: number;
  scopes: ScopeStatus[];
  worst: { ar: number; budget: number; outages: number; forecast: number };
  slas?: SLAStatus[];
}

interface ScopeStatus extends Figures {
  name: string;
  state: State;
  silent: boolean;
  down_since: string | null;
  last_seen: string | null;
  bin_seconds?: number;
  members_down?: string[];
  forecast: Outlook | null;
}

interface SLAStatus extends Figures, Interval { name: string; title: string; max_outages: number | null; credit: number }

interface Allowance {
  budget_seconds: number | null;
  budget_left_seconds: number | null;
  budget_left_seconds_at_least?: number;
  coverage_so_far: number | null;
  ar_worst_so_far: number | null;
}

interface Figures extends Allowance {
  available_seconds: number;
  unavailable_seconds: number;
  unknown_seconds: number;
  excluded_seconds: number;
  seconds_to_come?: number;
  oi: number;
  ar: number | null;
  bounds?: Bounds;
  budget_used: number | null;
  outages_used: number | null;
  budget_used_at_most?: number;
  outages_used_at_most?: number;
  verdict: Verdict;
}

interface Interval { from: string; to: string }
interface Choices { labels: { name: string; values: string[]; more: number }[]; slas: string[] }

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
  changes?: Change[];
  slas?: { name: string; terms: SLATerms; periods: SLAPeriod[] }[];
  bin_seconds?: number[];
  outages_from_bins?: "fewest";
}

interface Change { from: string; reason?: string; keys: { key: string; before: string; after: string }[] }

interface SLATerms { period: "month" | "quarter" | "year"; list: { name: string; label: string; value: string }[] }

interface SLAPeriod extends Counts, Allowance, Interval {
  title: string;
  ended: boolean;
  verdict: Verdict;
  reasons?: Reason[];
  credit: number;
  credit_at_most?: number;
  ar: number | null;
}

interface Reason { condition: string; text: string }

interface Counts {
  available_seconds: number;
  unavailable_seconds: number;
  unknown_seconds: number;
  excluded_seconds: number;
  suspect_seconds: number;
  out_of_service_seconds?: number;
  seconds_to_come?: number;
  outages: number;
  bounds?: Bounds;
}

interface Scope extends Counts, Allowance {
  ar: number | null;
  sesr: number | null;
  ses_unknown_seconds?: number;
  oi: number | null;
  mttr_seconds: number | null;
  verdict: Verdict;
  decides: boolean;
  reasons?: Reason[];
  periods: Period[];
  gaps: Gap[];
  causes?: { cause: string; outages: number; unavailable_seconds: number }[];
  months: (Counts & { month: string; ar: number | null; sesr: number | null })[];
  days: Day[];
  forecast?: Forecast;
}

interface Day extends Counts { date: string; year?: Closing }
interface Closing { unavailable_seconds: number; oi: number; ar: number | null; bounds?: Bounds; budget_seconds: number | null; verdict: Verdict }

interface Outage { start: string; end: string | null }
interface Gap extends Outage { seconds: number | null; suspect: boolean }
interface Period extends Outage {
  unavailable_seconds: number;
  carried_over?: boolean;
  left_out?: boolean;
  approximate?: boolean;
  directions?: string[];
  cause?: { kind: string; note?: string; ticket?: string; record: string; who: string };
  members?: { id: string; ses_seconds: number }[];
}

interface Schedule { cron?: string; duration?: string; until?: string; timezone?: string }
interface Preview { next: Interval[]; warning?: string }
interface Exclusion extends Schedule { reason: string; record?: string; seconds: number; spans: Interval[] }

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
  only?: string[];
  except?: string[];
  withdrawn: boolean;
}

interface Evidence extends Interval { scopes: { name: string; runs: Run[]; outages: Outage[]; open?: (Interval & { unavailable_seconds: Ends })[] }[] }
interface Run {
  start: string;
  seconds: number;
  evidence?: "ses" | "clean" | "bin" | "unknown";
  class: "available" | "unavailable" | "open" | "unknown" | "excluded";
}

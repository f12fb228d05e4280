// What an element can be given. JSDoc cannot spell a type that holds itself.
type Children = Node | string | number | false | null | undefined | Children[];

// The parts of the API's replies that the page reads. openapi.yaml describes them in full.

type Verdict = "none" | "met" | "provisional" | "breached";
type State = "up" | "down" | "silent" | "unknown" | "retired";
type Trouble = "down" | "silent" | "unknown" | "at_risk" | "breached" | "sla_breached" | "provisional"
  | "planned" | "unplanned" | "unprotected" | "sla_at_risk";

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
  config_loaded: string;
  customers?: string[];
  more_customers?: number;
  sla?: ChosenSLA;
}

interface PeriodChoice extends Interval { title: string }
interface ChosenSLA {
  window: Interval & { ended: boolean };
  periods: PeriodChoice[];
  statement: { sla: string; periods: number; breached: number; provisional: number; amount?: string; amount_at_most?: string; currency?: string };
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
  verdict_without_exclusions: Verdict;
  at_risk: boolean;
  lost_links?: string[];
  customers?: string[];
  levels?: Interval;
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
  margin_lost_db?: number;
  errors_breached?: boolean;
  forecast: Outlook | null;
}

interface SLAStatus extends Figures, Interval, Earned { name: string; title: string; max_outages: number | null; ended?: boolean; at_risk?: boolean }

interface Earned {
  credit: number;
  credit_at_most?: number;
  fee?: string;
  amount?: string;
  amount_at_most?: string;
  currency?: string;
  capped?: boolean;
  flags?: string[];
  excused_seconds?: number;
}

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
interface Choices { labels: { name: string; values: string[]; more: number }[]; slas: string[]; causes: string[]; explains: boolean }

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
  verdict_without_exclusions?: Verdict;
  objective: { ar: number | null; oi: number | null; source: string; notes: string[]; indicative?: boolean } | null;
  scopes: Record<string, Scope>;
  sliding?: { closed: number; breached: number; breached_without_exclusions?: number };
  plan?: { name?: string; ar: number; measured_outages: number; expected_outages: number; plausible: boolean | null; summary: string };
  exclusions?: Exclusion[];
  changes?: Change[];
  slas?: { name: string; terms: SLATerms; periods: SLAPeriod[]; exclusions?: Exclusion[] }[];
  bin_seconds?: number[];
  outages_from_bins?: "fewest";
}

interface Change { from: string; reason?: string; keys: { key: string; before: string; after: string }[] }

interface SLATerms { timezone: string; list: { name: string; label: string; value: string }[] }

interface SLAPeriod extends Counts, Allowance, Interval, Earned {
  title: string;
  ended: boolean;
  verdict: Verdict;
  reasons?: Reason[];
  scope: string;
  ar: number | null;
  events?: (Period & { excused?: Excused[]; credit?: number })[];
  events_unlisted?: number;
}

interface Excused { term: string; seconds: number; reason?: string; at_most?: boolean }

interface Reason { condition: string; text: string }

interface Counts {
  available_seconds: number;
  unavailable_seconds: number;
  unknown_seconds: number;
  excluded_seconds: number;
  suspect_seconds: number;
  out_of_service_seconds?: number;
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
  verdict_without_exclusions?: Verdict;
  reasons_without_exclusions?: Reason[];
  excluded_outages?: Period[];
  disputed_seconds?: number;
  disputes?: Dispute[];
  periods_unlisted?: number;
  excluded_outages_unlisted?: number;
  gaps_unlisted?: number;
  disputes_unlisted?: number;
  causes?: CauseTime[];
  errors?: Errors;
  months: (Counts & { month: string; ar: number | null; sesr: number | null; errors?: Errors })[];
  days: Day[];
  forecast?: Forecast;
}

interface CauseTime { cause: string; outages: number; unavailable_seconds: number; budget_seconds?: number }
interface Dispute extends Interval { link?: string; direction: string; seconds: number; bin_seconds: number; bin_uas: number; finer_unavailable_seconds: number }

type ErrorRatios = Record<"esr" | "sesr" | "bber", number | null>;
interface Errors extends ErrorRatios {
  es_seconds: number | null;
  ses_seconds: number | null;
  bbe: number | null;
  limits?: ErrorRatios;
  verdict?: Verdict;
  reasons?: Reason[];
  breached_months?: string[];
}

interface Level extends Interval { min: number; max: number; median?: number; faded_to?: number; coarse?: boolean }
interface LevelSeries extends Interval { design_level?: number; directions: { name: string; levels: Level[] }[] }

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
  excluded_seconds?: number;
  cause?: Cause;
  suggested_cause?: Suggestion;
  members?: { id: string; ses_seconds: number }[];
}

interface Cause { kind: string; note?: string; ticket?: string; record: string; who: string; link?: string }
interface Suggestion { kind: string; why: string }

interface Schedule { cron?: string; duration?: string; until?: string; timezone?: string }
interface Preview { next: Interval[]; warning?: string }
interface Exclusion extends Schedule {
  reason: string;
  record?: string;
  who?: string;
  from?: string;
  to?: string;
  members?: string[];
  slas?: string[];
  seconds: number;
  spans: Interval[];
}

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
  slas?: string[];
  notified?: string;
  incident?: string;
  key?: string;
  withdrawn: boolean;
}

interface Recorded { records: OperatorRecord[]; effect?: Effect }
interface Effect { affected: number; links: { id: string; periods: ChangedPeriod[] }[] }
interface ChangedPeriod { period: string; sla?: string; scope: string; before: Outcome; after: Outcome }
interface Outcome { verdict: Verdict; unavailable_seconds: number; excluded_seconds: number; outages: number; credit?: number; amount?: string; currency?: string }

interface Evidence extends Interval { scopes: { name: string; runs: Run[]; outages: Outage[]; open?: (Interval & { unavailable_seconds: Ends })[] }[] }
interface Run {
  start: string;
  seconds: number;
  evidence?: "ses" | "clean" | "bin" | "unknown";
  class: "available" | "unavailable" | "open" | "unknown" | "excluded";
}

interface Incidents { total: number; incidents: Incident[] }
interface Incident extends Outage {
  id: string;
  unavailable_seconds: number;
  circuit_seconds: number;
  approximate?: boolean;
  links: string[];
  paths: string[];
  customers: string[];
  shared: string[];
  cause: Cause | null;
  unexplained: number;
  suggested_cause?: Suggestion;
  outages: (Period & { link: string; struck?: { path: string; start: string }[] })[];
}

interface Sum extends Counts { ar: number | null; coverage_so_far: number | null }
interface Group extends Sum { value: string; kind: "link" | "path"; count: number; previous?: Sum }
interface OverviewMonth extends Sum { month: string; kind: Group["kind"]; previous?: Sum }
interface Visit { kind: "site" | "link"; id: string; links: string[]; unavailable_seconds: number; reason: string }
interface OverviewSLA {
  name: string;
  supplier?: boolean;
  periods: number;
  breached: number;
  provisional: number;
  credited: number;
  amount?: string;
  currency?: string;
  unpriced?: number;
}

interface Overview {
  window: Interval;
  group_by?: string;
  totals: Group[];
  groups: Group[];
  months: OverviewMonth[];
  causes: CauseTime[];
  visits: Visit[];
  verdicts: ({ kind: Group["kind"]; breached_without_exclusions: number } & Record<Verdict, number>)[];
  slas: OverviewSLA[];
  credits?: { currency: string; amount: string; supplier?: boolean }[];
}

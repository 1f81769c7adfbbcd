// The data that report.cpp and scaling.cpp put into their pages.

type Parent = d3.Selection<any, any, any, any>;
type Maybe = number | null | undefined;
type Place = [number, number];

interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

interface Column<Row> {
  heading: string;
  cell: (row: Row) => Maybe | string;
  isText?: boolean;
}

interface Line {
  name: string;
  /** `low` and `high` are the ends of an error bar. */
  points: { x: number; y: Maybe; low?: Maybe; high?: Maybe }[];
  /** Lines of one style share their colour and symbol. */
  style?: number;
  dashed?: boolean;
  /** Large symbols, with no line between them. */
  loose?: boolean;
}

interface LegendEntry {
  name: string;
  colour: string;
  symbol?: string | null;
  dashed?: boolean;
  /** Of the line; 0 for none. */
  width?: number;
}

interface Mark {
  place: Place | null;
  symbol: d3.SymbolType;
  size: number;
  fill: string;
  stroke: string;
  tip: string;
  position?: number;
  label?: string;
}

interface Measured {
  rmse: Maybe;
  rmse_unread: Maybe;
  coverage95: Maybe;
}

interface Errors {
  expected_rmse: Maybe;
  expected_rmse_before?: Maybe;
  no_history_rmse?: Maybe;
  target_rmse?: Maybe;
  planning_rmse: Maybe;
  planning_interval: [number, number] | null;
  planning_basis: "cross_validated" | "hidden_stations" | "prior" | "assumed";
  cross_validated?: Measured;
  replay?: Measured;
}

interface Network {
  delivered_share: number;
  mean_hops: Maybe;
  lifetime_rounds: Maybe;
  first_death_round: Maybe;
  attempts_per_reading: Maybe;
  deaths?: number;
  deaths_by_battery?: number;
  latency_seconds: { mean: number | null; p95: number };
  lost: Record<string, number>;
}

interface ErrorCurve {
  unseen: boolean;
  sites: number[];
  variables: { no_sensors: Maybe; chosen: Maybe[]; random: Maybe[]; spread: Maybe[] | null }[];
}

/** One of the results of summary.json. */
interface Result extends Errors {
  case: number;
  method: string;
  criterion: string;
  answer: string;
  budget: number;
  noise_variance: Maybe;
  sites: number;
  readings: number;
  cost: number;
  determined: boolean;
  optimal: boolean;
  expected_error: number;
  expected_nmse: Maybe;
  efficiency: Maybe;
  objective: Maybe;
  logdet: Maybe;
  planning_rmse_before?: Maybe;
  entropy?: Maybe;
  entropy_bound?: Maybe;
  cutoff?: Maybe;
  alignment_bound?: number;
  error_curve?: ErrorCurve;
  over_draws?: { draws: number; planning_rmse: number; efficiency: Maybe };
  true_error?: Maybe;
  true_nmse?: Maybe;
  /** Its row of means.csv. */
  mean: Record<string, Maybe>;
  simulated?: { error: Maybe; error_stderr: Maybe; error_by_round?: { round: number; error: Maybe }[] };
  network?: Network;
  variables?: (Errors & { name: string })[];
  swept?: Record<string, unknown>;
}

interface Named {
  id: string;
  name: string;
  position: number;
  place?: Place | null;
}

interface Site extends Named {
  readings: number;
  existing: number;
  cost: number;
  loss: Maybe;
  rmse_if_lost?: Maybe;
  folds?: number;
  substitute?: Named & { rmse: Maybe };
}

interface NextSite extends Named {
  cost: number;
  gain: number;
  rmse?: Maybe;
}

interface Disc {
  centre: number;
  radius: number;
}

interface DiscPair {
  id: string;
  before: Disc;
  after: Disc;
}

/** A station's values are its level plus its counts times its step. */
interface StationValues {
  levels: number[];
  steps: number[];
  counts: (number | null)[][];
}

/** What the page has of a case beside its result. */
interface Detail {
  folds: number;
  sites: Site[];
  next: NextSite[];
  maps: { deviations?: number[]; replayed?: number[] }[];
  discs?: { bayesian: boolean; exact: boolean; rows: DiscPair[] };
  alignment?: DiscPair[];
  motes?: Record<string, number[]>;
  tree?: number;
  series?: { estimates: StationValues; deviations: StationValues }[];
}

interface VariableInputs {
  name: string;
  unit: string;
  limits: { min: Maybe; max: Maybe };
  truth?: { time: string; values: Maybe[] };
}

/** As in outlines.hpp. */
interface Outlines {
  step: number;
  land: number[][];
  countries: number[][];
  provinces: number[][];
}

interface Report {
  title: string;
  placement: boolean;
  space: string;
  priced: boolean;
  has_prior: boolean;
  real_units: boolean;
  grows: boolean;
  decibels: boolean;
  over_area: boolean;
  objective: string;
  case_count: number;
  positions: number[];
  ids: string[];
  names?: string[];
  places: Place[];
  edges?: [number, number][];
  forbidden?: number[];
  background?: { cut: number; outlines: Outlines | null };
  recommended: string[];
  rounding: { plain: string[]; bayesian: string[] };
  variables: VariableInputs[];
  modes: { name: string; values: number[] }[];
  trees?: { parents: number[]; deliveries: number[]; sinks: boolean[] }[];
  cases: Record<number, Detail>;
  readings?: {
    source: "replay" | "held_out";
    positions: number[];
    times: string[];
    variables: StationValues[];
  };
  read: { notes: string[]; first: string | null; last: string | null };
  summary: {
    graph: { nodes: number; edges: number };
    spectrum?: { width: number };
    prior?: { rows: number };
    warnings: string[];
    results: Result[];
  };
}

interface ScalingRun {
  ranks: number;
  nodes: number;
  oversubscribed: boolean;
  rank_memory_bytes: number[];
  stages: Record<string, ScalingStage>;
}

interface ScalingStage {
  seconds: number;
  efficiency: number;
  imbalance: number;
  bytes: number;
  messages: number;
  collectives: number;
  cpu_seconds: number[];
  cpu_efficiency: number;
}

interface Scaling {
  same_design: boolean | null;
  scenario: string;
  kind: string;
  cores: number;
  runs: ScalingRun[];
  projection?: {
    from_ranks: number;
    latency_seconds: number;
    bandwidth_bytes_per_second: number;
    runs: Record<string, number>[];
  };
}

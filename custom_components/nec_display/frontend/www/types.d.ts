// The parts of Home Assistant's frontend that the cards use, and the data that Python sends them.

export interface Connection {
  connected: boolean;
  addEventListener(type: "ready" | "disconnected", listener: () => void): void;
  removeEventListener(type: "ready" | "disconnected", listener: () => void): void;
  subscribeMessage<T>(
    callback: (message: T) => void,
    message: object,
    options: { resubscribe: false },
  ): Promise<() => Promise<void>>;
}

export interface PlayerState {
  state: string;
  attributes: {
    source?: string;
    volume_level?: number;
    is_volume_muted?: boolean;
    supported_features?: number;
  };
}

export interface Hass {
  connection: Connection;
  language: string;
  locale: { time_format: string; time_zone: string };
  config: { time_zone: string };
  user: { is_admin: boolean };
  areas: Record<string, { area_id: string; name: string; floor_id: string | null }>;
  floors: Record<string, { floor_id: string; name: string }>;
  entities: Record<string, { entity_id: string; platform?: string; device_id?: string }>;
  states: Record<string, PlayerState | undefined>;
  callWS<T>(message: object): Promise<T>;
}

export interface CardConfig {
  areas?: string[];
  device_id?: string;
  // Set by the dashboard: the path of the view that shows one display.
  display_view?: string;
}

export interface Failure {
  code?: string | number;
  message?: string;
  translation_domain?: string;
  translation_key?: string;
  translation_placeholders?: Record<string, string>;
}

// frontend/building.py

export interface Display {
  id: string;
  device_id: string | null;
  lock: string;
  name: string;
  area_id: string | null;
  model: string;
  status: string;
  tone: "safe" | "caution" | "alarm" | "neutral";
  attention: string[];
  marks: string[];
  faults: string[];
  is_locked: boolean;
  is_lockable: boolean;
  may_control: boolean;
  code?: { lock?: string; unlock?: string };
  player?: string | null;
  identify?: string | null;
  can_tile?: boolean;
}

export interface Group {
  id: string;
  name: string;
  lock: string;
  members: string[];
  closed: boolean | null;
  next_change: string | null;
  paused: boolean;
  switch: string | null;
  is_weekly: boolean;
}

// frontend/walls.py

export interface Wall {
  columns: number;
  rows: number;
  cells: (string | null)[];
}

// frontend/feed.py

export interface FeedMessage {
  version?: string;
  attention_order?: string[];
  displays?: Record<string, Display | null>;
  groups?: Group[];
  walls?: Wall[];
}

// frontend/jobs.py

export interface Result {
  result: "done" | "pending" | "failed";
  reason: string | null;
  error?: Failure;
  notes: string[];
}

// frontend/display.py

export interface Check {
  needs_code: boolean;
  step?: string;
  progress?: number;
  time?: string;
  verdict?: string[];
  is_fine?: boolean;
}

export interface Details {
  player: string | null;
  inputs: string[];
  may_rename: boolean;
  keypad: "full" | "plain" | null;
  enter_pin: string | null;
  menu_hides_lock: boolean;
  address?: string;
  monitor_id?: number;
  check?: Check;
}

export interface Timers {
  days: { events: [number, boolean][]; spans: [number, number][] }[];
  others: { repeat: string; date?: string; turn_on?: string; turn_off?: string }[];
  is_clock_wrong: boolean;
}

// frontend/history.py

export interface HistoryLine {
  is_locked: boolean;
  cause: string;
  name: string | null;
  displays: [string, number][];
}

// frontend/inventory.py

export type InventoryRow = { id: string } & Record<string, string | number | null>;

declare global {
  interface Window {
    customCards?: object[];
    customStrategies?: object[];
  }
}

// The time against space figure, as SVG. It has a background of its own, to read the same on any page.
import { PATTERN_BYTES } from '../support/patterns';
import { megabytes } from '../support/report';
import { BLOCK_SIZES, type Point, type Series } from './tradeoff';

interface Panel {
  corpus: { name: string; bytes: number };
  points: readonly Point[];
}

type Attributes = Record<string, string | number>;

const PAPER = '#ffffff';
const INK = '#1f2328';
const MUTED = '#59636e';
const GRID = '#e4e8ec';

const WIDTH = 900;
const MARGIN = 16;
const LEGEND_HEIGHT = 116;
const PANEL = { width: (WIDTH - 2 * MARGIN) / 2, height: 330, left: 54, right: 14, top: 30, bottom: 50 };

const SHAPES = {
  circle: 'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0Z',
  square: 'M-3.6-3.6h7.2v7.2h-7.2Z',
  diamond: 'M0-5 5 0 0 5-5 0Z',
  up: 'M0-5 5 4H-5Z',
  down: 'M0 5 5-4H-5Z',
};

/** Okabe and Ito's colours, which stay distinct with colour blindness. A peer has the shape of its twin. */
const STYLES: Record<Series, { colour: string; shape: string }> = {
  'fixed-block': { colour: '#0072b2', shape: SHAPES.circle },
  'fixed-block-rrr': { colour: '#d55e00', shape: SHAPES.square },
  ssa: { colour: '#009e73', shape: SHAPES.up },
  'ssa-rrr': { colour: '#cc79a7', shape: SHAPES.down },
  affmi: { colour: '#c98a00', shape: SHAPES.diamond },
  'sdsl SSA': { colour: INK, shape: SHAPES.up },
  'sdsl SSA+RRR': { colour: INK, shape: SHAPES.down },
};

const DEFAULT: Series = 'fixed-block';
const NAMES: Partial<Record<Series, string>> = {
  'fixed-block': 'blockfm (default)',
  'sdsl SSA': 'sdsl-lite, plain',
  'sdsl SSA+RRR': 'sdsl-lite, RRR',
};

const rounded = (value: number) => Number(value.toFixed(1));

function element(name: string, attributes: Attributes, content = ''): string {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : value}"`,
  );
  return `<${name}${list.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

function label(x: number, y: number, text: string, attributes: Attributes = {}): string {
  const escaped = text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return element('text', { x, y, fill: MUTED, ...attributes }, escaped);
}

function marker(
  x: number,
  y: number,
  style: (typeof STYLES)[Series],
  filled: boolean,
  scale: number,
): string {
  return element('path', {
    d: style.shape,
    transform: `translate(${rounded(x)} ${rounded(y)}) scale(${scale})`,
    fill: filled ? style.colour : PAPER,
    stroke: style.colour,
    'stroke-width': 1.6 / scale,
  });
}

/** Steps of 1, 2 and 5 that enclose the values with a little room. */
function logTicks(values: readonly number[]): number[] {
  const steps = [-3, -2, -1, 0, 1, 2, 3, 4].flatMap((power) => [1, 2, 5].map((m) => Number(`${m}e${power}`)));
  const first = steps.findLastIndex((step) => step <= Math.min(...values) / 1.1);
  const last = steps.findIndex((step) => step >= Math.max(...values) * 1.1);
  return steps.slice(first, last + 1);
}

function linearTicks(values: readonly number[]): number[] {
  const [low, high] = [Math.min(...values) * 0.97, Math.max(...values) * 1.02];
  const step = [0.1, 0.2, 0.5, 1, 2, 5].find((size) => (high - low) / size <= 8) ?? 10;
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, i) => rounded((first + i) * step));
}

type Scale = (value: number) => number;

function scale(ticks: readonly number[], from: number, to: number, warp: Scale = (value) => value): Scale {
  const [low, high] = [warp(ticks[0]), warp(ticks[ticks.length - 1])];
  return (value) => from + ((warp(value) - low) / (high - low)) * (to - from);
}

/** On the side of the mark that has room. */
function nameTag(x: number, y: number, name: string, series: Series): string {
  const side = x > 0.7 * PANEL.width ? -1 : 1;
  return label(x + 11 * side, y + (series === DEFAULT ? 17 : -5), name, {
    fill: STYLES[series].colour,
    'text-anchor': side < 0 ? 'end' : 'start',
    'font-weight': series === DEFAULT ? 'bold' : 'normal',
  });
}

function drawSeries(series: Series, points: readonly Point[], x: Scale, y: Scale): string[] {
  const style = STYLES[series];
  return (['single', 'batched'] as const).flatMap((mode) => {
    const placed = points.flatMap(({ bits, blockSize, [mode]: time }) =>
      time === undefined ? [] : [{ x: rounded(x(bits)), y: rounded(y(time)), blockSize }],
    );
    const sized = placed.filter((point) => point.blockSize);
    const line = element('polyline', {
      points: sized.map((point) => `${point.x},${point.y}`).join(' '),
      fill: 'none',
      stroke: style.colour,
      'stroke-width': 1.3,
      ...(mode === 'single' ? { 'stroke-dasharray': '4 3' } : {}),
    });
    const draw = (point: (typeof placed)[number]) =>
      marker(
        point.x,
        point.y,
        style,
        mode === 'batched',
        point.blockSize ? 0.6 : series === DEFAULT ? 1.9 : 1.2,
      );
    const defaults = placed.filter((point) => !point.blockSize);
    const marks = [...(sized.length > 0 ? [line] : []), ...sized.map(draw), ...defaults.map(draw)];
    const name = NAMES[series];
    if (!name) return [element('g', { opacity: 0.45 }, marks.join(''))];
    const named = mode === (series === DEFAULT ? 'batched' : 'single') ? defaults : [];
    return [...marks, ...named.map((point) => nameTag(point.x, point.y, name, series))];
  });
}

function drawPanel({ corpus, points }: Panel, yTicks: readonly number[]): string[] {
  const [left, right] = [PANEL.left, PANEL.width - PANEL.right];
  const [top, bottom] = [PANEL.top, PANEL.height - PANEL.bottom];
  const xTicks = linearTicks(points.map((point) => point.bits));
  const x = scale(xTicks, left, right);
  const y = scale(yTicks, bottom, top, Math.log);
  const centred = { 'text-anchor': 'middle' };
  const allSeries = Object.keys(STYLES) as Series[];
  return [
    label(left, top - 10, `${corpus.name}, ${megabytes(corpus.bytes)}`, {
      fill: INK,
      'font-size': 15,
      'font-weight': 'bold',
    }),
    ...xTicks.flatMap((tick) => [
      element('line', { x1: x(tick), x2: x(tick), y1: top, y2: bottom, stroke: GRID }),
      label(x(tick), bottom + 17, String(tick), centred),
    ]),
    ...yTicks.flatMap((tick) => [
      element('line', { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: GRID }),
      label(left - 7, y(tick) + 4, String(tick), { 'text-anchor': 'end' }),
    ]),
    element('path', { d: `M${left} ${top}V${bottom}H${right}`, fill: 'none', stroke: MUTED }),
    label((left + right) / 2, bottom + 35, 'Bits for each byte of text', centred),
    label(-(top + bottom) / 2, 16, 'Microseconds for each pattern', { ...centred, transform: 'rotate(-90)' }),
    // In reverse, so that the default variant lies on top.
    ...allSeries.toReversed().flatMap((series) => {
      const own = points.filter((point) => point.series === series);
      return drawSeries(series, own, x, y);
    }),
  ];
}

function drawLegend(): string[] {
  const left = MARGIN + PANEL.left;
  const row = (y: number, entries: { text: string; draw: (x: number, y: number) => string }[]) => {
    let x = left + 6;
    return entries.flatMap(({ text, draw }) => {
      const parts = [draw(x, y - 4), label(x + 12, y, text, { fill: INK })];
      x += 34 + 6.2 * text.length;
      return parts;
    });
  };
  const neutral = { colour: MUTED, shape: SHAPES.circle };
  const blocks = `blocks of ${BLOCK_SIZES.join(', ')} bytes; a large mark is the default`;
  return [
    label(
      left,
      36,
      `Counting patterns of ${PATTERN_BYTES} bytes: lower is faster, and further left is smaller`,
      {
        fill: INK,
        'font-size': 17,
        'font-weight': 'bold',
      },
    ),
    ...row(
      68,
      Object.entries(STYLES).map(([series, style]) => ({
        text: NAMES[series as Series] ?? series,
        draw: (x, y) => marker(x, y, style, !series.startsWith('sdsl'), 1.2),
      })),
    ),
    ...row(94, [
      { text: 'filled: countMany', draw: (x, y) => marker(x, y, neutral, true, 1.2) },
      { text: 'hollow: one call each', draw: (x, y) => marker(x, y, neutral, false, 1.2) },
      {
        text: blocks,
        draw: (x, y) =>
          element('path', { d: `M${rounded(x - 9)} ${y}h16`, stroke: MUTED }) +
          marker(x - 1, y, neutral, true, 0.6),
      },
    ]),
  ];
}

export function drawFigure(panels: readonly Panel[]): string {
  const height = LEGEND_HEIGHT + Math.ceil(panels.length / 2) * PANEL.height + MARGIN / 2;
  const allPoints = panels.flatMap((panel) => panel.points);
  const yTicks = logTicks(allPoints.flatMap(({ single, batched = single }) => [single, batched]));
  const parts = [
    element('title', {}, 'Time to count a pattern against index size, for each variant and corpus'),
    element('rect', {
      x: 0.5,
      y: 0.5,
      width: WIDTH - 1,
      height: height - 1,
      rx: 8,
      fill: PAPER,
      stroke: GRID,
    }),
    ...drawLegend(),
    ...panels.map((panel, i) => {
      const [x, y] = [MARGIN + (i % 2) * PANEL.width, LEGEND_HEIGHT + Math.floor(i / 2) * PANEL.height];
      return element('g', { transform: `translate(${x} ${y})` }, drawPanel(panel, yTicks).join('\n'));
    }),
  ];
  const root = {
    xmlns: 'http://www.w3.org/2000/svg',
    width: WIDTH,
    height,
    viewBox: `0 0 ${WIDTH} ${height}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': 13,
  };
  return `${element('svg', root, `\n${parts.join('\n')}\n`)}\n`;
}

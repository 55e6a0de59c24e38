//! Criterion benchmarks of each stage: elementary functions, transform, map, fit and evaluation.

use std::hint::black_box;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use endfun::dct::Dct;
use endfun::rug::Float;
use endfun::{Fit, Map, MapKind, Real, Side};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

/// Points of `(0, 1)` in no order.
fn scattered<T: Real>(count: usize, bits: u32) -> Vec<T> {
    let golden = (T::from_int(5, bits).sqrt() - T::from_int(1, bits)) / T::from_int(2, bits);
    let point = |j: usize| {
        let turns = T::from_int(j as i64, bits) * &golden;
        turns.clone() - T::from_f64(turns.to_f64().floor(), bits)
    };
    (1..=count).map(point).collect()
}

fn unit_interval(digits: u32) -> Fit<Float> {
    Fit::on(Float::with_val(64, 0), Float::with_val(64, 1)).digits(digits)
}

fn peak(x: f64) -> f64 {
    x.sqrt() / (1.0 + 1e4 * (x - 0.5).powi(2))
}

/// The same work on one thread and on two.
fn on_threads<Y: Send>(group: &mut Group<'_>, name: &str, work: impl Fn() -> Y + Sync) {
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        group.bench_function(format!("{name}/threads={threads}"), |b| {
            b.iter(|| pool.install(&work))
        });
    }
}

fn transforms(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("dct");
    for degree in [1 << 10, 1200, 4099, 1 << 16, 1 << 20] {
        let (plan, input) = (Dct::new(degree, 53).unwrap(), scattered::<f64>(degree + 1, 53));
        let mut values = input.clone();
        group.bench_function(format!("f64/n={degree}"), |b| {
            b.iter(|| {
                values.copy_from_slice(&input);
                plan.transform(black_box(&mut values))
            })
        });
    }
    for (degree, bits) in [(4096, 256), (4099, 256), (4096, 1024), (4096, 3400)] {
        let (plan, input) = (Dct::new(degree, bits).unwrap(), scattered::<Float>(degree + 1, bits));
        on_threads(&mut group, &format!("bits={bits}/n={degree}"), || {
            plan.transform(&mut input.clone())
        });
    }
}

fn maps_at<T: Real>(group: &mut Group<'_>, bits: u32) {
    let alpha = T::from_f64(0.4, bits);
    let distances = scattered::<T>(100, bits);
    for map in [Map::e(), Map::de(), Map::se(alpha.clone()).unwrap(), Map::sde(alpha).unwrap()] {
        let forward = |distance: &T| map.forward(Side::Left, distance).unwrap();
        let positions: Vec<T> = distances.iter().map(forward).collect();
        let name = format!("{}/bits={bits}", map.kind());
        group.bench_function(format!("forward/{name}"), |b| {
            b.iter(|| distances.iter().map(forward).collect::<Vec<_>>())
        });
        group.bench_function(format!("inverse/{name}"), |b| {
            b.iter(|| positions.iter().map(|s| map.inverse(s).unwrap()).collect::<Vec<_>>())
        });
    }
}

fn maps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("map");
    group.throughput(Throughput::Elements(100));
    maps_at::<f64>(&mut group, 53);
    maps_at::<Float>(&mut group, 1024);
}

fn fits(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("fit");
    let fit = Fit::on(0.0, 1.0).digits(13);
    group.bench_function("f64/root", |b| b.iter(|| fit.run(f64::sqrt).unwrap()));
    group.bench_function("f64/peak", |b| b.iter(|| fit.run(peak).unwrap()));
    for digits in [100, 1000] {
        on_threads(&mut group, &format!("digits={digits}/root"), || {
            unit_interval(digits).run(|x: &Float| x.clone().sqrt()).unwrap()
        });
    }
}

fn evaluation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("eval");
    let fit = Fit::on(0.0, 1.0).map(MapKind::Sde).alpha(0.04).length(0.5469).degree(1200);
    let p = fit.run(peak).unwrap();
    // The first batch is summed directly on vectors, and the last is read from panels.
    for count in [64, 1000, 100_000] {
        let xs = scattered::<f64>(count, 53);
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(format!("n=1200/points={count}/scalar"), |b| {
            b.iter(|| xs.iter().map(|x| p.eval(x).unwrap()).collect::<Vec<_>>())
        });
        group.bench_function(format!("n=1200/points={count}/vector"), |b| {
            b.iter(|| p.eval_many(&xs).unwrap())
        });
    }
    let q = unit_interval(100).run(|x: &Float| x.clone().sqrt()).unwrap();
    let xs = scattered::<Float>(1000, q.bits());
    group.throughput(Throughput::Elements(1000));
    on_threads(&mut group, "digits=100/points=1000", || q.eval_many(&xs).unwrap());
}

/// This crate's elementary functions beside MPFR's, whose results are the same.
fn functions(criterion: &mut Criterion) {
    type Function = fn(Float) -> Float;
    let pairs: [(&str, Function, Function); 4] = [
        ("exp", Real::exp, Float::exp),
        ("log", Real::ln, Float::ln),
        ("sin", Real::sin, Float::sin),
        ("atan", Real::atan, Float::atan),
    ];
    let mut group = criterion.benchmark_group("function");
    for bits in [384, 1728] {
        let xs = scattered::<Float>(100, bits);
        for (name, ours, mpfr) in pairs {
            for (side, function) in [("ours", ours), ("mpfr", mpfr)] {
                group.bench_function(format!("{name}/bits={bits}/{side}"), |b| {
                    b.iter(|| xs.iter().cloned().map(function).collect::<Vec<_>>())
                });
            }
        }
    }
}

fn main() {
    let second = std::time::Duration::from_secs(1);
    let brief =
        Criterion::default().sample_size(10).warm_up_time(second / 4).measurement_time(second);
    let mut criterion = brief.configure_from_args();
    for stage in [functions, transforms, maps, fits, evaluation] {
        stage(&mut criterion);
    }
    criterion.final_summary();
}

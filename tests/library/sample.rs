//! Where and when a closure is called.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use endfun::{Fit, without_threads};

#[test]
fn a_machine_closure_stays_on_its_thread_under_compose_too() {
    let home = thread::current().id();
    let slow = |x: f64| {
        assert_eq!(thread::current().id(), home);
        (0..2000).fold(x, |y, _| std::hint::black_box(y))
    };
    let p = Fit::on(0.0, 1.0).run(|x: f64| (300.0 * slow(x)).sin()).unwrap();
    assert!((p.compose(slow).unwrap().eval(0.5).unwrap() - 150_f64.sin()).abs() < 1e-11);
}

#[test]
fn a_panic_passes_through_and_leaves_all_usable() {
    let fit = Fit::on(0.0, 1.0);
    let panicking =
        || without_threads(|| fit.run(|x: f64| if x > 0.7 { panic!("mine") } else { x }));
    assert_eq!(
        catch_unwind(AssertUnwindSafe(panicking)).unwrap_err().downcast_ref(),
        Some(&"mine")
    );
    assert!((fit.run(f64::sqrt).unwrap().eval(0.25).unwrap() - 0.5).abs() < 1e-13);
}

#[cfg(feature = "rug")]
mod wide {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::time::Duration;

    use endfun::MapKind;
    use endfun::rug::Float;

    use super::*;

    fn unit() -> Fit<Float> {
        Fit::on(Float::with_val(64, 0), Float::with_val(64, 1))
    }

    #[test]
    fn without_threads_every_call_is_at_home_and_the_result_the_same() {
        let home = thread::current().id();
        let root = |x: &Float| x.clone().sqrt();
        let at_home = |x: &Float| {
            assert_eq!(thread::current().id(), home);
            root(x)
        };
        let fit = unit().digits(150);
        let p = without_threads(|| fit.run(at_home)).unwrap();
        assert!(p == fit.run(root).unwrap());
        let area = without_threads(|| fit.integrate(at_home)).unwrap();
        assert!((area.value * 3_u32 - 2_u32).abs() < 1e-149);
        without_threads(|| p.compose(|y| at_home(&(y + 1_u32)))).unwrap();
    }

    #[test]
    fn a_panic_on_another_thread_reaches_the_caller() {
        let (fit, calls) = (unit().digits(150), AtomicUsize::new(0));
        let tiring = |x: &Float| {
            if calls.fetch_add(1, Relaxed) == 700 { panic!("mine") } else { x.clone().sqrt() }
        };
        let panic = catch_unwind(AssertUnwindSafe(|| fit.run(tiring))).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"mine"));
        assert!(fit.run(tiring).is_ok());
    }

    #[test]
    fn the_first_failing_sample_is_named_however_slowly_it_is_reached() {
        // Two gaps that no scattered point meets. The samples before the first are slow.
        let gapped = |x: &Float| {
            if (0.05..0.3).contains(&x.to_f64()) {
                thread::sleep(Duration::from_micros(300));
            }
            let in_gap =
                [0.3, 0.6].iter().any(|start| (0.0..0.003).contains(&(x.to_f64() - start)));
            if in_gap { Err(x.to_f64().to_string()) } else { Ok(x.clone()) }
        };
        let fit = unit().bits(256).map(MapKind::De).length(Float::with_val(64, 0.5)).degree(1000);
        let message = fit.run(gapped).unwrap_err().to_string();
        assert!(message.starts_with("0.30"), "{message}");
    }
}

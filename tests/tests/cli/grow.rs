use urban_growth::prelude::*;
use urban_tests::sandbox;

use crate::{utm, with_town, write};

const MODELS: [&str; 7] =
    ["gradient", "density", "harmonious", "multi-factor", "sgm", "dlg", "dla"];

#[test]
fn every_model_adds_the_cells_asked_for_on_open_land_whatever_the_threads() {
    let sandbox = with_town();
    let start = read_built(sandbox.path("town.tif")).unwrap();
    for model in MODELS {
        let line = format!("grow {model} --from town.tif --exclude park.tif --add 90 --steps 3");
        assert_eq!(sandbox.json(&format!("{line} --threads 1 --out a.tif"))["added_cells"], 90);
        sandbox.run(&format!("{line} --threads 2 --out b.tif"));
        assert!(sandbox.read("a.tif") == sandbox.read("b.tif"), "{model}");

        let grown = read_built(sandbox.path("a.tif")).unwrap();
        assert_eq!(
            (grown.frame(), grown.built_count(), grown.valid_count()),
            (start.frame(), 190, 1560)
        );
        assert!(grown.cells(Land::Built).all(|cell| cell.col >= 15), "{model}");
        assert_eq!(sandbox.json("info a.tif")["sum"], 100.0 + 30.0 * (2.0 + 3.0 + 4.0));
    }
}

#[test]
fn the_command_and_the_library_agree() {
    let sandbox = with_town();
    sandbox.run("grow density --from town.tif --add 200 --seed 7 --out grown.tif");
    let town = read_built(sandbox.path("town.tif")).unwrap();
    let history = Density::default().grow(&town, Demand::cells(200), Seed::new(7)).unwrap();
    assert_eq!(
        read_raster(sandbox.path("grown.tif")).unwrap(),
        history.to_grid().map(|&code| code.into())
    );
}

#[test]
fn every_output_records_its_parameters_and_rasters_grow_on() {
    let sandbox = sandbox!();
    sandbox.run(
        "grow sgm --size 30 --add 50 --gamma 3.25 --seed 41 -o a.tif -o a.asc -o a.png -o a.gif",
    );
    for name in ["a.tif", "a.asc.aux.xml", "a.png", "a.gif"] {
        let text = String::from_utf8_lossy(&sandbox.read(name)).into_owned();
        assert!(text.contains("\"gamma\":3.25") && text.contains("\"seed\":41"), "{name}");
    }
    for name in ["a.tif", "a.asc"] {
        assert_eq!(
            sandbox.json(&format!("grow dla --from {name} --add 9 -o b.tif"))["built_cells"],
            60
        );
    }
}

#[test]
fn own_pace_backward_years_and_ensembles() {
    let sandbox = with_town();
    assert_eq!(sandbox.json("grow dla --size 30 --steps 12 -o a.tif")["added_cells"], 12);
    let past = sandbox.json("grow harmonious --from town.tif --backward --add 30 -o a.tif");
    assert_eq!([&past["start_cells"], &past["built_cells"]], [70, 100]);
    write(&sandbox, "years.tif", utm(10, 100.0), |cell| 1950.0 + 10.0 * cell.row as f64);
    assert_eq!(
        sandbox.json("grow sgm --from years.tif --year 1970 --add 5 -o a.tif")["start_cells"],
        30
    );

    sandbox.run("grow sgm --from town.tif --add 50 --runs 8 -o chance.tif");
    let chance = sandbox.json("info chance.tif");
    assert_eq!([&chance["sum"], &chance["max"]], [150.0, 1.0]);
    assert!(chance["classes"].is_null());
}

#[test]
fn shards_merge_into_the_file_of_an_unsharded_ensemble() {
    let sandbox = with_town();
    for (model, kind) in [
        ("density --from town.tif --exclude park.tif", "tif"),
        ("sgm --from town.tif", "asc"),
        ("dlg --fast --size 20", "tif"),
        ("mrf --preset city --size 40", "tif"),
    ] {
        let line = format!("grow {model} --add 60 --runs 10 --seed 5");
        let whole = sandbox.json(&format!("{line} -o whole.{kind} -o whole.png"));
        for (number, runs) in [(1, 3), (2, 3), (3, 4)] {
            let part = sandbox.json(&format!("{line} --shard {number}/3 -o {number}.{kind}"));
            assert_eq!(part["runs"], runs);
        }
        let merged = sandbox
            .json(&format!("grow merge 3.{kind} 1.{kind} 2.{kind} -o all.{kind} -o all.png"));
        for kind in [kind, "png"] {
            let [one, other] = ["all", "whole"].map(|name| sandbox.read(&format!("{name}.{kind}")));
            assert!(one == other, "{model}, {kind}");
        }
        for key in ["runs", "start_cells", "mean_built_cells", "seed"] {
            assert_eq!(merged[key], whole[key], "{model}");
        }
    }
}

#[test]
fn only_all_the_shards_of_one_ensemble_merge() {
    let sandbox = with_town();
    let line = "grow sgm --from town.tif --add 20 --runs 6";
    sandbox.run(&format!("{line} --shard 1/2 -o 1.tif"));
    let refused = |others: &str, cause: &str| {
        sandbox.fails(&format!("grow merge 1.tif {others} -o all.tif"), 1, cause);
        assert!(!sandbox.path("all.tif").exists());
    };
    refused("", "of 2, these are missing: 2");
    refused("1.tif", "shard 1/2 is repeated");
    refused("town.tif", "not a shard");
    for (flags, cause) in [
        ("--shard 2/2 --seed 1", "its seed is 1, not 0"),
        ("--shard 2/2 --gamma 3", "its gamma is 3.0, not 2.5"),
        ("--shard 2/3", "its number of shards differs"),
    ] {
        sandbox.run(&format!("{line} {flags} -o 2.tif"));
        refused("2.tif", cause);
    }
    write(&sandbox, "town.tif", utm(40, 100.0), |cell| f64::from(cell.row < 3));
    sandbox.run(&format!("{line} --shard 2/2 -o 2.tif"));
    refused("2.tif", "its starting map differs");

    sandbox.fails("grow merge 1.tif 2.tif -o 1.tif", 1, "1.tif");
    sandbox.fails(&format!("{line} --shard 1/7 -o 1.tif"), 1, "the number of shards");
    sandbox.fails(&format!("{line} --shard 1/2 -o 1.png"), 1, "a picture cannot be merged");
}

#[test]
fn shards_of_version_1_still_merge() {
    let sandbox = sandbox!();
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/stored");
    for name in ["ensemble-shard-1-a.tif", "ensemble-shard-1-b.tif"] {
        std::fs::copy(format!("{stored}/{name}"), sandbox.path(name)).unwrap();
    }
    sandbox.run("grow merge ensemble-shard-1-a.tif ensemble-shard-1-b.tif -o all.tif");
    sandbox.run("grow sgm --size 8 --add 10 --runs 7 -o whole.tif");
    let [all, whole] = ["all.tif", "whole.tif"].map(|it| read_raster(sandbox.path(it)).unwrap());
    assert_eq!(all, whole);
}

#[test]
fn a_driver_steers_growth_by_the_sign_of_its_coefficient() {
    let sandbox = with_town();
    write(&sandbox, "east.tif", utm(40, 100.0), |cell| cell.col as f64);
    sandbox.run(
        "grow multi-factor --from town.tif --add 60 --steps 2 --driver east.tif=5,2:-5 -o a.tif",
    );
    let grown = read_raster(sandbox.path("a.tif")).unwrap();
    for cell in grown.shape().cells() {
        assert!(grown.get(cell) != Some(&2.0) || cell.col < 15);
        assert!(grown.get(cell) != Some(&3.0) || cell.col >= 25);
    }
}

#[test]
fn the_field_is_the_librarys() {
    let sandbox = sandbox!();
    sandbox.run("field --size 32 --alpha 1.5 --seed 3 --out field.tif");
    let field = CorrelatedField::new(1.5).unwrap().sample(Shape::square(32).unwrap(), Seed::new(3));
    assert_eq!(
        read_raster(sandbox.path("field.tif")).unwrap(),
        field.unwrap().map(|&value| value.into())
    );
}

#[test]
fn the_demo_is_one_page_with_every_model() {
    let sandbox = sandbox!();
    sandbox.run("demo");
    let page = String::from_utf8(sandbox.read("urban-demo/index.html")).unwrap();
    assert!(MODELS.iter().all(|model| page.contains(&format!(" {model} "))));
    assert_eq!(page.matches("src=\"").count(), page.matches("src=\"data:image/").count());

    // The page is made by a library, so nothing else holds its captions to the real commands.
    let captions = page.split("</b>urban ").skip(1).map(|rest| rest.split('<').next().unwrap());
    let pictures: Vec<_> = captions.filter(|line| line.contains("--seed")).collect();
    assert!(pictures.len() >= 20, "{pictures:?}");
    pictures.into_iter().for_each(|line| drop(sandbox.run(line)));
}

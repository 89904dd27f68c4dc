from helpers import config


def test_check_says_when_a_proof_is_known_to_be_hard(cli):
    assert "may take long" not in cli("check", config("tiers-in-zones")).stdout
    text = cli(
        "check", config("tiers-in-zones"), "--set", "maximize=mean_unavailability", "--set", "choose.maintenance=1..3"
    ).stdout
    assert "may take long: mean_unavailability has no bound" in " ".join(text.split())
